//! Real implementations judge the signature tables: a signature accepts whatever they accept, and their results fit.

use std::collections::{BTreeMap, BTreeSet};
use std::process::{Command, Stdio};

use fastrand::Rng;
use scheme_document::{Lexis, Node, SyntaxTree};
use scheme_expander::{Builtin, Family};

use crate::types::atoms::Atoms;
use crate::types::lattice::{Detail, Type};
use crate::types::procedure::{Clause, Procedure};
use crate::types::tables::builtin_type;

/// The procedures that would end, block or disturb the judge, or reach outside its folder.
const UNJUDGED: &str = include_str!("unjudged.txt");

const MAX_ARGUMENTS: usize = 5;
/// How many lists of fitting arguments are varied, for each procedure and count of arguments.
const BASES: usize = 3;

pub(super) struct Judge {
    command: &'static [&'static str],
    prelude: &'static str,
}

pub(super) const CHEZ: Judge = Judge { command: &["scheme", "--script"], prelude: include_str!("chez.scm") };
const S7: Judge = Judge { command: &["snd.nox", "-noinit", "-b"], prelude: include_str!("s7.scm") };

#[test]
#[ignore = "needs Chez Scheme"]
fn chez_scheme_agrees_with_its_signatures() {
    judge_signatures(&CHEZ, Family::Chez, "r6rs", 1000);
}

#[test]
#[ignore = "needs snd-nox"]
fn s7_agrees_with_its_signatures() {
    judge_signatures(&S7, Family::S7, "s7", 300);
}

impl Judge {
    /// Runs pieces of code, and reads what they emit. Odd arguments can crash an implementation: then a new process
    /// goes on with the next piece.
    pub(super) fn run(&self, definitions: &str, pieces: &[String]) -> SyntaxTree {
        let (mut verdicts, mut next) = (String::new(), 0);
        while next < pieces.len() {
            let code: String = pieces[next..].iter().map(|piece| format!("(emit 'next) {piece}\n")).collect();
            let emitted = self.run_once(&format!("{definitions}\n{code}"));
            let started = emitted.lines().filter(|line| *line == "next").count();
            assert!(started > 0, "{} did not start", self.command[0]);
            next += started;
            if next < pieces.len() {
                println!("{} crashed in {:.80}", self.command[0], pieces[next - 1]);
            }
            verdicts.extend(
                emitted.split_inclusive('\n').filter(|line| *line != "next\n" && line.ends_with('\n')),
            );
        }
        SyntaxTree::parse(verdicts, Lexis::Standard)
    }

    fn run_once(&self, code: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        let script = format!("{}\n{}\n{code}\n(exit)", self.prelude, include_str!("judge.scm"));
        std::fs::write(folder.path().join("script.scm"), script).unwrap();
        let mut command = Command::new(self.command[0]);
        command.args(&self.command[1..]).arg("script.scm").current_dir(&folder).stdin(Stdio::null());
        // Snd looks for an audio server as it starts. It must neither start one nor find the user's.
        command
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_DEFAULT_SERVER", folder.path().file_name().unwrap());
        command.output().unwrap();
        #[allow(clippy::disallowed_methods, reason = "this is no file of a workspace")]
        std::fs::read_to_string(folder.path().join("verdicts")).unwrap_or_default()
    }
}

/// Whether a described value has all that is certain of a type.
pub(super) fn fits(value: Node<'_>, wanted: &Type) -> bool {
    let parts: Vec<Node> = value.children().skip(1).collect();
    let has_contents = match (value.head().as_deref(), &parts[..]) {
        (Some("pair"), [car, cdr]) => fits(*car, &wanted.car()) && fits(*cdr, &wanted.cdr()),
        (Some("vector"), items) => items.iter().all(|item| fits(*item, &wanted.vector_item())),
        (Some("values"), values) => {
            let count = values.len();
            let has_count = !matches!(wanted.certain().detail(Atoms::VALUES), Some(Detail::Values(it)) if it.len() != count);
            has_count
                && values.iter().enumerate().all(|(index, it)| fits(*it, &wanted.nth_value(index, count)))
        }
        _ => true,
    };
    has_contents && wanted.bound().meets(kind(value))
}

fn kind(value: Node<'_>) -> Atoms {
    match value.head().as_deref().unwrap_or(value.text()) {
        "deep" => Atoms::PAIR | Atoms::VECTOR,
        "values" => Atoms::VALUES,
        "ratio" => Atoms::RATIO,
        "whole-flonum" => Atoms::WHOLE_FLONUM,
        "other-flonum" => Atoms::OTHER_FLONUM,
        "nonreal" => Atoms::NONREAL,
        "input-only" => Atoms::INPUT_ONLY,
        "output-only" => Atoms::OUTPUT_ONLY,
        "two-way-port" => Atoms::TWO_WAY_PORT,
        name => Atoms::named(name).unwrap(),
    }
}

/// The narrowest type of a described value.
fn type_of(value: Node<'_>) -> Type {
    let parts: Vec<Type> = value.children().skip(1).map(type_of).collect();
    match value.head().as_deref() {
        Some("pair") => Type::pair(&parts[0], &parts[1]),
        Some("vector") => Type::vector_of(&parts.iter().fold(Type::NEVER, |all, it| all.join(it))),
        _ => Type::of(kind(value)),
    }
}

fn takes_anything(clause: &Clause) -> bool {
    clause.parameters.rest.is_none() && *clause.parameters.items == [Type::ANY]
}

fn judge_signatures(judge: &Judge, family: Family, profile: &str, least_judged: usize) {
    let samples: Vec<Type> =
        judge.run("", &["(describe-samples)".into()]).root().children().map(type_of).collect();
    let is_judged = |it: &&Builtin| !UNJUDGED.split_whitespace().any(|name| name == it.name().as_str());
    let builtins = family.builtins().iter().filter(is_judged);
    let all: Vec<(&Builtin, Type)> =
        builtins.map(|it| (it, builtin_type(it, crate::Profile::named(profile).map(|it| &**it)))).collect();

    let (mut pieces, mut rng) = (Vec::new(), Rng::with_seed(7));
    for (id, (builtin, callee)) in all.iter().enumerate() {
        let Some(procedure @ Procedure::Builtin(signature)) = callee.procedure() else { continue };
        let is_setter = |it: &Clause| it.result == Type::ANY && it.parameters.items.len() == 1;
        let is_parameter = procedure.clause(0).is_some() && procedure.clause(1).is_some_and(is_setter);
        let is_port_operation =
            signature.overloads.len() == 1 && !procedure.clause(1).is_some_and(takes_anything);
        let wrapper = if is_parameter && !is_port_operation { "restoring" } else { "begin" };
        let value = format!("({wrapper} (eval (string->symbol {:?})))", builtin.name().as_str());
        let mut bases = BTreeSet::new();
        for (count, clause) in (0..=MAX_ARGUMENTS).filter_map(|count| Some((count, procedure.clause(count)?)))
        {
            let fitting = |index| {
                let wanted = clause.parameters.at(index, count).unwrap().probable();
                (0..samples.len()).filter(|it| samples[*it].overlaps(&wanted)).collect::<Vec<_>>()
            };
            let choices: Vec<Vec<usize>> = (0..count).map(fitting).collect();
            let is_repetition = count > clause.parameters.items.len() + 1;
            for round in
                (0..BASES).filter(|_| !is_repetition && builtin.arity().is_none_or(|it| it.accepts(count)))
            {
                let choose =
                    |it: &Vec<usize>| if round == 0 { it.first().copied() } else { rng.choice(it.clone()) };
                bases.insert(
                    choices.iter().map(choose).map(|it| format!("{} ", it.unwrap_or(0))).collect::<String>(),
                );
            }
        }
        let calls: String = bases.iter().map(|base| format!("(vary {id} (car found) '({base}))")).collect();
        pieces.push(format!("(attempt (lambda () {value}) (lambda (found) {calls} #t))"));
    }

    let (mut wrong, mut judged) = (BTreeMap::new(), BTreeSet::new());
    let verdicts = judge.run("", &pieces);
    for verdict in verdicts.root().children() {
        let [id, indexes, result] = verdict.children().collect::<Vec<_>>()[..] else {
            panic!("{}", verdict.text())
        };
        let number = |node: Node| node.text().parse::<usize>().unwrap();
        let (builtin, callee) = &all[number(id)];
        let arguments: Vec<Type> = indexes.children().map(|index| samples[number(index)].clone()).collect();
        let clause = callee.procedure().unwrap().clause(arguments.len()).unwrap();
        let is_taken =
            |(index, it): (usize, &Type)| it.overlaps(clause.parameters.at(index, arguments.len()).unwrap());
        let is_foreseen = clause.predicate.as_ref().is_none_or(|it| match result.text() {
            "#f" => !arguments[0].without(&it.holds_for).is_never(),
            _ => arguments[0].overlaps(&it.implies),
        });
        let fault = match arguments.iter().enumerate().all(is_taken) {
            false => Some("is rejected, but gives"),
            true if !is_foreseen || !fits(result, &callee.result(Some(&arguments))) => {
                Some("is not foreseen to give")
            }
            true => None,
        };
        judged.insert(builtin.name());
        if let Some(fault) = fault {
            let arguments: Vec<String> = arguments.iter().map(Type::shown).collect();
            let line = format!("({} {}) {fault} {}\n", builtin.name(), arguments.join(" "), result.text());
            wrong.entry((builtin.name(), fault)).or_insert(line);
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.into_values().collect::<String>());
    println!("{} calls of {} procedures returned", verdicts.root().children().count(), judged.len());
    assert!(judged.len() >= least_judged, "only {} procedures ever returned", judged.len());
}
