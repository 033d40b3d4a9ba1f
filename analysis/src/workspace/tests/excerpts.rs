//! An edit in a long file leaves out the forms that it does not ask about, and gives what analysing all of them would.

use fastrand::Rng;
use scheme_expander::{Name, Unit, UnitId, expand, expand_around, expand_excerpt_around};

use super::reuse::{analysis, assert_fresh, expression, form, project};
use crate::fixture::{Fixture, path};
use crate::state::Analysis;
use crate::types::{Reuse, Scope, Typing};

const STEPS: usize = 160;

/// Compares the diagnostics and the interface of a file's result with fresh ones. Tells whether an excerpt gave them.
#[track_caller]
fn is_sound_excerpt(fixture: &Fixture, name: &str) -> bool {
    let result = analysis(fixture, name);
    fixture.snapshot(|snapshot| {
        let (host, source) = (snapshot.host(result.file), snapshot.state().source(result.file).unwrap());
        let fresh =
            expand(UnitId(result.file.0), &source, &snapshot.settings().options_for(&source.path), &host);
        let typing = Typing::of(&fresh, &host, Scope::Variables, Reuse::Never);
        let found = (
            Vec::from_iter(result.diagnostics().unwrap()),
            result.interface,
            &result.exported_types().globals,
        );
        let diagnostics = Vec::from_iter(fresh.diagnostics().iter().chain(&typing.diagnostics));
        assert_eq!(
            found,
            (diagnostics, Some(fresh.interface()), &typing.globals),
            "in\n{}",
            fixture.text(name)
        );
    });
    result.is_excerpt()
}

/// The same for what completion reads of a draft.
#[track_caller]
fn is_sound_draft(fixture: &Fixture, name: &str, base: &Analysis, offset: usize, typed: &str) -> bool {
    fixture.snapshot(|snapshot| {
        let (id, host) = (UnitId(base.file.0), snapshot.host(base.file));
        let source = snapshot.state().source(base.file).unwrap();
        let options = snapshot.settings().options_for(&source.path);
        let place =
            (snapshot.text(snapshot.file_id(&path(name)).unwrap()).unwrap().source, (offset as u32).into());
        let (is_wanted, is_needed) = (|it: &Name| it.as_str() == typed, |it: &Name| it.starts_with(typed));
        let seen = |unit: &Unit| {
            let typing = Typing::of(unit, &host, Scope::Uses, Reuse::Never);
            let lines = unit.names_at(place.0, place.1).into_iter().map(|it| {
                let known =
                    unit.binding(it.binding).filter(|_| !it.binding.is_global() || is_needed(&it.name));
                let known =
                    known.map(|binding| (binding.kind(), binding.span(), typing.own(unit, it.binding)));
                format!(
                    "{} {} {:?} {known:?}",
                    it.name,
                    it.distance,
                    it.binding.is_global().then_some(it.binding)
                )
            });
            (Vec::from_iter(lines), unit.unbound().to_vec(), unit.is_open_at(place.0, place.1))
        };
        let earlier = base.unit().unwrap();
        let excerpt =
            expand_excerpt_around(id, &source, &options, &host, earlier, place, [&is_wanted, &is_needed]);
        let Some(found) = excerpt.as_ref().map(seen) else { return false };
        let fresh = seen(&expand_around(id, &source, &options, &host, place, &is_wanted));
        let difference = found.0.iter().zip(&fresh.0).find(|(a, b)| a != b);
        assert!(found == fresh, "{difference:?} at {offset} with {typed} in\n{}", fixture.text(name));
        true
    })
}

/// The definition of the step with a number, which mostly calls earlier ones.
fn step(number: usize, rng: &mut Rng) -> String {
    let other = format!(
        "step{}",
        match rng.u8(..80) {
            0 => number + 2,
            1..=9 => rng.usize(..=number),
            _ => number.saturating_sub(1),
        }
    );
    let value = match rng.u8(..40) {
        0 => Some(expression(rng, 0)).filter(|it| !it.contains("(s")).unwrap_or("1".into()),
        1..=3 => format!("(twice ({other} a))"),
        4 => format!("(skip {other})"),
        5 => format!("(let ((v ({other} a))) (set! v 1) v)"),
        6 => format!("(pick left ({other} 1))"),
        7 => format!("(list ({other} a) (f a) (iota 1))"),
        8..=10 => "(list v)".into(),
        11 => "(begin (car v) (if (pair? v) 1 (vector-ref v 0)))".into(),
        _ => format!("(if (null? a) 1 ({other} a))"),
    };
    let previous = format!("step{}", number.saturating_sub(1));
    match rng.u8(..12) {
        0 => format!("(def step{number} (lambda (a) ({previous} (twice (twice 1))) {value}))"),
        1 => format!(
            ";; A comment.\n(define step{number} (lambda (a) ({previous} (twice (twice 1))) {value}))"
        ),
        _ => format!("(define (step{number} a) ({previous} (twice (twice 1))) {value})"),
    }
}

fn changed(text: &str, rng: &mut Rng) -> String {
    let other = format!("(step{} 1)", rng.usize(..STEPS));
    let (old, new) = match rng.u8(..20) {
        0..=3 => (" 1", " 2".into()),
        4 => (" 1", format!(" {}", expression(rng, 0))),
        5 => (" 1", format!(" {other}")),
        6 => ("(null? a)", "(nul? a)".into()),
        7 => ("(null? a)", "(begin (car 1) a)".into()),
        8 => ("(null? a)", "(let ((idle 1)) (null? a))".into()),
        9 => ("(null? a)", "(null? (stpe17 a) #!default)".into()),
        10 => (") (step", ") '(step".into()),
        11 => (") (step", ") (skip step".into()),
        12 => ("\n(", "\n;; New.\n(".into()),
        13 => ("\n(", format!("\n{}\n(", form(rng))),
        14 => (" a)", [")", " a b)", " a", " a))"][rng.usize(..4)].into()),
        15 => ("(iota 1)", "1".into()),
        18 => ("(list", "(lisq".into()),
        16 => ("(twice", "(begin".into()),
        17 => ("\n(", ["\n#;(", "\n#!fold-case (", "\n; (", "\nstep3 ("][rng.usize(..4)].into()),
        _ => (" ", "  ".into()),
    };
    let places = Vec::from_iter(text.match_indices(old).map(|(at, _)| at));
    rng.choice(places).map_or(text.into(), |at| format!("{}{new}{}", &text[..at], &text[at + old.len()..]))
}

/// `SEEDS=1000 cargo test random_edits` tries more.
#[test]
fn random_edits_of_a_long_file_give_what_a_fresh_analysis_does() {
    let (mut edits, mut excerpts, mut drafts) = (0, 0, 0);
    for seed in 0..std::env::var("SEEDS").map_or(6, |count| count.parse().unwrap()) {
        let (mut rng, (file, [before, after], others)) = (Rng::with_seed(seed), project(seed));
        let mut forms = Vec::from_iter((0..STEPS).map(|it| step(it, &mut rng)));
        for name in "f g h i j k l n o p".split(' ') {
            forms.insert(rng.usize(..STEPS), format!("(define ({name} a) a)"));
        }
        forms.insert(0, "(define-syntax own (syntax-rules () ((_ e) (list e 'own))))".into());
        forms.insert(1, "(define v (car (read)))".into());
        let sound = format!("{before}{}{after}", forms.join("\n"));
        let (mut fixture, mut text) = (Fixture::new(&others), sound.clone());
        fixture.edit(file, &text);
        for _ in 0..16 {
            let earlier = analysis(&fixture, file);
            let is_balanced = text.matches('(').count() == text.matches(')').count();
            text = changed(if is_balanced && rng.u8(..6) > 0 { &text } else { &sound }, &mut rng);
            fixture.edit(file, &text);
            let (offset, typed) = (rng.usize(..text.len()), format!("step{}", rng.usize(2..STEPS)));
            drafts += usize::from(is_sound_draft(&fixture, file, earlier.base(), offset, &typed));
            excerpts += usize::from(is_sound_excerpt(&fixture, file));
            if rng.u8(..8) == 0 {
                assert_fresh(&fixture, file, &earlier, offset);
            }
            edits += 1;
        }
    }
    assert!(5 * excerpts.min(drafts) > edits, "{excerpts} excerpts and {drafts} drafts in {edits} edits");
}

/// Whether an excerpt does for an edit of some forms that stand among many others, and the codes that the file then has.
#[track_caller]
fn outcome(kind: u64, forms: &str, old: &str, new: &str) -> (bool, Vec<&'static str>) {
    outcome_in(project(kind), forms, old, new)
}

#[track_caller]
fn outcome_in(
    (file, [before, after], others): (&str, [&str; 2], String),
    forms: &str,
    old: &str,
    new: &str,
) -> (bool, Vec<&'static str>) {
    let steps: String =
        (1..40).map(|it| format!("(define (step{it} a) (step{} (twice a)))\n", it - 1)).collect();
    let text = format!("{before}(define (step0 a) a)\n{steps}{forms}\n(define (f) (step39 1))\n(f){after}");
    let mut fixture = Fixture::new(&others);
    for text in [&text, &format!("{text} ")] {
        fixture.edit(file, text);
        analysis(&fixture, file);
    }
    let earlier = analysis(&fixture, file);
    assert!(text.contains(old));
    fixture.edit(file, &text.replacen(old, new, 1));
    let is_excerpt = is_sound_excerpt(&fixture, file);
    assert_fresh(&fixture, file, &earlier, 0);
    (is_excerpt, analysis(&fixture, file).diagnostics().unwrap().map(|it| it.code.as_str()).collect())
}

#[test]
fn an_edit_in_a_body_is_an_excerpt_in_each_kind_of_file() {
    for kind in 0..6 {
        assert_eq!(outcome(kind, "", "(step7 (twice a))", "(step7 (twice  a))"), (true, vec![]), "{kind}");
        assert_eq!(
            outcome(kind, "", "\n(define (step7", "\n; Moved.\n(define (step7"),
            (true, vec![]),
            "{kind}"
        );
    }
}

#[test]
fn an_excerpt_finds_the_faults_of_its_forms() {
    let faults = |new: &str| outcome(2, "(define (g a) (a) (step3 1) 1) (g list)", "(step3 1) 1", new);
    assert_eq!(faults("(step3 1) lenght 1"), (true, vec!["unbound-identifier"]));
    assert_eq!(faults("(step3 1) (let ((idle 1)) 1)"), (true, vec!["unused-local-variable"]));
    assert_eq!(faults("(step3 1) (when (a) (car 1)) 1"), (true, vec!["type-mismatch"]));
    assert_eq!(faults("(step3 1 2) 1").1, ["arity-mismatch"]);
}

#[test]
fn a_variable_under_a_half_typed_operator_has_its_readers_inferred_again() {
    let forms = |reader| {
        format!("(define v (car (read))) (define (g a) (a) (list v) 1) (define (h) {reader} 1) (g list) (h)")
    };
    assert!(outcome(4, &forms("(lambda () (car v))"), "(list v)", "(lisq v)").0);
    let (is_excerpt, codes) = outcome(4, &forms("(car v) (+ v 1)"), "(list v)", "(lisq v)");
    assert!(!is_excerpt && !codes.contains(&"type-mismatch"));
}

#[test]
fn a_definition_is_unused_once_its_last_use_is_edited_away() {
    let (_, codes) = outcome(2, "", "(step7 (twice a))", "(step6 (twice a))");
    assert_eq!(codes, ["unused-definition"]);
}

#[test]
fn a_form_that_is_left_out_uses_an_import_from_its_own_file() {
    let (file, _, others) = project(0);
    let before = "(library (b) (export v) (import (rnrs)) (define (v) 0))
                  (library (a) (export f) (import (chezscheme) (m) (only (b) v))\n";
    let project = (file, [before, ")"], others);
    let forms = "(define (u) (v)) (define (w) (u)) (define (_q) (w))";
    assert_eq!(outcome_in(project, forms, "(step7 (twice a))", "(step7 (twice  a))"), (true, vec![]));
}

#[test]
fn a_fault_needs_every_copy_of_its_code() {
    let forms = "(define-syntax both
                   (syntax-rules () ((_ a b x e) (begin (define (a) (let ((x 1)) (display (lambda () e))) 0)
                                                        (define (b) (let ((x 's)) (display (lambda () e))) 0)))))
                 (both g h v (+ 1 1))";
    assert!(outcome(1, forms, "(+ 1 1)", "(+ v 1)").1.is_empty());
}

#[test]
fn a_word_in_a_hidden_name_is_no_slip() {
    let forms = "(define-syntax two (syntax-rules () ((_ n) (begin (define (my-lenght) 1) (define (n) (my-lenght))))))
                 (two g) (define (h) (zork 1) 0)";
    let (file, _, others) = project(1);
    let (is_excerpt, codes) =
        outcome_in((file, ["(import (m) (lost))\n", ""], others), forms, "zork", "lenght");
    assert!(is_excerpt && !codes.contains(&"unbound-identifier"));
}

#[test]
fn an_edit_that_bears_on_other_forms_is_no_excerpt() {
    let is_excerpt = |forms, old, new| outcome(2, forms, old, new).0;
    assert!(!is_excerpt("", "(step7 a)", "(step7 a b)"));
    assert!(!is_excerpt("", "(step7 a)", "(other a)"));
    assert!(!is_excerpt("", "(step0 a) a", "(step0 a) \"text\""));
    assert!(!is_excerpt("(define-syntax own (syntax-rules () ((_) 1))) (own)", "(_) 1", "(_)  1"));
    assert!(!is_excerpt("(define (g) (serial)) (g)", "(step7 (twice a))", "(step7 (twice  a))"));
}

#[test]
fn a_handler_around_another_form_is_no_excerpt() {
    let forms = |call| format!("(define (t) (car 1)) (define (g a) (a) {call} 1) (g t)");
    let [plain, handled] = ["(list list t)", "(with-exception-handler list t)"];
    for (old, new) in [(plain, handled), (handled, plain)] {
        assert!(!outcome(2, &forms(old), old, new).0, "{new}");
    }
}

#[test]
fn a_directive_changes_the_forms_after_it() {
    let (is_excerpt, codes) =
        outcome(1, "", "(define (f) (step39 1))", "#!fold-case (define (f) (step39 1))");
    assert_eq!((is_excerpt, codes), (false, vec![]));
}
