//! The signature of a built-in procedure, and the result that it gives a call.

use scheme_dialects::Signatures;
use scheme_document::{Lexis, Node, SyntaxTree};

use super::atoms::Atoms;
use super::lattice::Type;
use super::procedure::{Clause, Parameters, Predicate};
use super::term::{Arrow, Substitution, Term, VARIABLES};

#[derive(Debug)]
pub(super) struct Signature {
    /// Of those that accept a number of arguments, the last covers all such calls and the others refine its result.
    pub(super) overloads: Box<[Overload]>,
    notes: Box<[Note]>,
    pub(super) reading: Signatures,
}

#[derive(Debug)]
pub(super) struct Overload {
    pub(super) arrow: Arrow,
    /// The arrow with any type for each variable.
    pub(super) clause: Clause,
    /// The result, if the arguments have no part in it.
    fixed: Option<Type>,
}

/// What a procedure does that its arrows cannot say. `dialects/signatures.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Note {
    Raises,
    Runs,
    Reflects,
    Catches,
    Changes(Atoms),
    /// The index of the template, unless the first argument decides it.
    Formats(Option<usize>),
    FormatsBasic,
    Spreads,
    Not,
    Same,
    List,
    Chain,
    Values,
    Apply,
    Receives,
}

impl PartialEq for Signature {
    fn eq(&self, other: &Signature) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Signature {}

impl Signature {
    pub(super) fn parse(arrows: &str, notes: &str, reading: Signatures) -> Option<Signature> {
        let notes: Box<[Note]> = notes.split_whitespace().map(Note::named).collect::<Option<_>>()?;
        let parse = |text| {
            let tree = SyntaxTree::parse(text, Lexis::default());
            Overload::parse(tree.root().children().next()?, &notes, reading)
        };
        Some(Signature { overloads: arrows.split(" | ").map(parse).collect::<Option<_>>()?, notes, reading })
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = Note> {
        self.notes.iter().copied()
    }

    pub(super) fn has(&self, note: Note) -> bool {
        self.notes.contains(&note)
    }

    pub(super) fn general(&self, count: usize) -> Option<&Overload> {
        self.overloads.iter().rfind(|overload| overload.clause.parameters.accepts(count))
    }

    /// Whether a call with these arguments may end other than by returning or raising an exception.
    pub(super) fn may_escape(&self, arguments: &[Type]) -> bool {
        let Some(Overload { clause, .. }) = self.general(arguments.len()) else { return true };
        let is_unsafe = |(index, argument): (usize, &Type)| {
            clause.parameters.at(index, arguments.len()).is_some_and(is_callback) && argument.may_escape()
        };
        clause.may_escape
            && (escapes_itself(&self.notes, clause) || arguments.iter().enumerate().any(is_unsafe))
    }

    pub(super) fn result(&self, arguments: &[Type]) -> Type {
        let Some(general) = self.general(arguments.len()) else { return Type::ANY };
        let result = match (self.notes.first(), arguments) {
            (Some(Note::List), _) => Type::chain(arguments, Type::of(Atoms::NULL)),
            (Some(Note::Chain), [items @ .., tail]) => Type::chain(items, tail.clone()),
            (Some(Note::Values), []) if self.reading == Signatures::Generic => Type::ANY,
            (Some(Note::Values), _) => Type::values(arguments),
            (Some(Note::Apply), [callee, ..]) => callee.result(None),
            _ => self.refined(general, arguments),
        };
        match self.reading {
            Signatures::Exact => result,
            _ if result.atoms == Atoms::VOID && self.reading == Signatures::Generic => Type::ANY,
            _ if result.atoms == Atoms::VOID => result.doubted(),
            Signatures::Generic if general.may_call_methods(arguments) => {
                result.join(&Type::of(Atoms::METHODS)).shared()
            }
            Signatures::Generic => result.shared(),
            _ => result,
        }
    }

    /// The types that the procedure passed as one of the arguments is called with, as far as the others tell.
    pub(super) fn callback_arguments(&self, index: usize, arguments: &[Type]) -> Option<Vec<Type>> {
        if let (true, 1, [producer, _]) = (self.has(Note::Receives), index, arguments) {
            return Some(producer.result(Some(&[])).each_value());
        }
        let general = self.general(arguments.len())?;
        let Term::Arrow(callback) = general.arrow.parameters.at(index, arguments.len())? else { return None };
        let mut variables = general.first_order(arguments).map(Type::doubted);
        // An accumulator also takes what the callback returns.
        if let (Term::Or(results), Term::Variable(_)) = (&general.arrow.result, &callback.result) {
            for (index, variable) in variables.iter_mut().enumerate() {
                if results.iter().any(|term| term.mentions(&|it| it == index)) {
                    *variable = Type::ANY;
                }
            }
        }
        let parameters = Some(&callback.parameters).filter(|it| it.rest.is_none())?;
        Some(parameters.items.iter().map(|term| term.instantiate(&variables)).collect())
    }

    /// How many arguments the procedure passed as one of the arguments is called with, if that is certain.
    pub(super) fn callback_count(&self, index: usize, arguments: &[Type]) -> Option<usize> {
        let general = self.general(arguments.len())?;
        match (index, arguments, general.arrow.parameters.at(index, arguments.len())?) {
            (0, [_, others @ ..], _) if self.has(Note::Spreads) => Some(others.len()),
            (1, [producer, _], _) if self.has(Note::Receives) && self.reading != Signatures::Generic => {
                producer.result(Some(&[])).count()
            }
            (.., Term::Arrow(callback)) => {
                let Parameters { items, required, .. } = &callback.parameters;
                (items.len() == *required).then_some(*required)
            }
            _ => None,
        }
    }

    fn refined(&self, general: &Overload, arguments: &[Type]) -> Type {
        let count = arguments.len();
        let mut special = self.overloads.iter().take_while(|it| !std::ptr::eq(*it, general));
        let takes = |overload: &Overload, view: fn(&Type) -> Type| {
            let parameters = &overload.clause.parameters;
            let fits =
                |(index, it)| parameters.at(index, count).is_some_and(|wanted| view(it).is_within(wanted));
            parameters.accepts(count) && arguments.iter().enumerate().all(fits)
        };
        match special.find(|overload| takes(overload, Type::probable)) {
            Some(overload) if takes(overload, Type::clone) => overload.result(arguments),
            Some(overload) => overload.result(arguments).doubted_within(general.clause.result.bound()),
            None => general.result(arguments),
        }
    }
}

impl Overload {
    fn parse(node: Node<'_>, notes: &[Note], reading: Signatures) -> Option<Overload> {
        let operands: Vec<Node> = node.children().skip(1).collect();
        let (arrow, predicate) = match &*node.head()? {
            "->" => (Arrow::parse(&operands)?, None),
            "?" => {
                let [implies, holds_for] = [operands.first()?, operands.last()?].map(|it| Term::parse(*it));
                let predicate =
                    Predicate { implies: implies?.demand().shared(), holds_for: holds_for?.demand() };
                let parameters = Parameters::exactly([Term::named("any")?]);
                (Arrow { parameters, result: Term::named("boolean")? }, Some(Box::new(predicate)))
            }
            _ => return None,
        };
        let parameters = arrow.parameters.map(|term| match term.demand() {
            demand if reading == Signatures::Generic => lenient(&demand),
            demand => demand,
        });
        let result = match arrow.result.instantiate(&[const { Type::ANY }; VARIABLES.len()]) {
            result if result.atoms == Atoms::VOID && reading != Signatures::Exact => result.doubted(),
            result => result.shared(),
        };
        let mut clause = Clause { predicate, ..Clause::new(parameters, result) };
        clause.may_escape = escapes_itself(notes, &clause) || clause.parameters.items.iter().any(is_callback);
        let is_fixed = !arrow.result.mentions(&|_| true);
        let fixed = is_fixed.then(|| arrow.result.instantiate(&Substitution::default()));
        Some(Overload { arrow, clause, fixed })
    }

    fn first_order(&self, arguments: &[Type]) -> Substitution {
        let mut variables = Substitution::default();
        for (index, argument) in arguments.iter().enumerate() {
            if let Some(term) = self.arrow.parameters.at(index, arguments.len()) {
                term.absorb(argument, &mut variables);
            }
        }
        variables
    }

    fn result(&self, arguments: &[Type]) -> Type {
        let Arrow { parameters, result } = &self.arrow;
        if let Some(fixed) = self.fixed.clone() {
            // A parameter object gives the same list each time.
            return if arguments.is_empty() { fixed.shared() } else { fixed };
        }
        let mut variables = self.first_order(arguments);
        let (mut is_shared, mut returned) = (false, Substitution::default());
        for (index, argument) in arguments.iter().enumerate() {
            match parameters.at(index, arguments.len()) {
                Some(Term::Arrow(callback)) => {
                    is_shared = true;
                    if let Term::Variable(index) = callback.result {
                        returned[index] = self.callback_result(callback, argument, &variables);
                    }
                }
                // The result may have the argument's own pairs in it.
                Some(Term::ListOf(_)) => is_shared |= !argument.list_items().is_some_and(|(_, sure)| sure),
                _ => {}
            }
        }
        variables.iter_mut().zip(returned).for_each(|(variable, more)| *variable = variable.join(&more));
        let result = result.instantiate(&variables);
        if is_shared || self.clause.may_escape { result.shared() } else { result }
    }

    fn callback_result(&self, callback: &Arrow, callee: &Type, variables: &Substitution) -> Type {
        let accumulates = matches!(self.arrow.result, Term::Or(_));
        let passed = |term: &Term| if accumulates { Type::ANY } else { term.instantiate(variables).shared() };
        let arguments: Vec<Type> = callback.parameters.items.iter().map(passed).collect();
        callee.result(callback.parameters.rest.is_none().then_some(&arguments))
    }

    fn may_call_methods(&self, arguments: &[Type]) -> bool {
        let is_checked =
            |index| self.clause.parameters.at(index, arguments.len()).is_some_and(|it| *it != Type::ANY);
        let has_methods = |(index, it): (usize, &Type)| it.bound().meets(Atoms::METHODS) && is_checked(index);
        !self.clause.result.is_never() && arguments.iter().enumerate().any(has_methods)
    }
}

impl Note {
    fn named(name: &str) -> Option<Note> {
        Some(match name {
            "raises" => Note::Raises,
            "runs" => Note::Runs,
            "reflects" => Note::Reflects,
            "catches" => Note::Catches,
            "changes-pairs" => Note::Changes(Atoms::PAIR),
            "changes-vectors" => Note::Changes(Atoms::VECTOR),
            "formats" => Note::Formats(None),
            "formats-first" => Note::Formats(Some(0)),
            "formats-second" => Note::Formats(Some(1)),
            "formats-basic" => Note::FormatsBasic,
            "spreads" => Note::Spreads,
            "not" => Note::Not,
            "same" => Note::Same,
            "list" => Note::List,
            "cons*" => Note::Chain,
            "values" => Note::Values,
            "apply" => Note::Apply,
            "call-with-values" => Note::Receives,
            _ => return None,
        })
    }
}

/// What a generic procedure takes for a parameter. Anything that can be called will probably be a procedure.
fn lenient(demand: &Type) -> Type {
    let mut lenient = demand.join(&Type::of(Atoms::METHODS)).shared();
    if demand.atoms.meets(Atoms::VECTOR) {
        lenient = lenient.join(&Type::of(Atoms::BYTEVECTOR));
    }
    if is_callback(demand) { lenient.doubted_within(Atoms::ALL - Atoms::INERT) } else { lenient }
}

fn is_callback(parameter: &Type) -> bool {
    parameter.atoms.meets(Atoms::PROCEDURE) && !parameter.atoms.is_vague()
}

fn escapes_itself(notes: &[Note], clause: &Clause) -> bool {
    let runs = |note: &Note| matches!(note, Note::Runs | Note::Reflects | Note::Catches);
    notes.iter().any(runs) || (clause.result.is_never() && !notes.contains(&Note::Raises))
}
