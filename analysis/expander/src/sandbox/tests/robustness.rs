//! Calls every primitive directly, with arguments of every kind.

use std::path::Path;
use std::sync::Arc;

use crate::dialects::language;
use crate::model::{
    Expr, Identifier, Mark, Names, SANDBOX_STEPS_PER_USE, Scope, ScopeId, Statement, Syntax, convert, mix,
};
use crate::sandbox::budget::Account;
use crate::sandbox::invoke::Use;
use crate::sandbox::machine::{Machine, Outcome};
use crate::sandbox::value::{Value, Wrapped};
use crate::sandbox::{Compiler, Failure, Sandbox};
use crate::tests::Fixture;
use crate::{BindingId, FileError, Host, Name, Options, Provider, Source, Unit, UnitId};

const CONSTANTS: &str = r#"(0 1 2 -1 9223372036854775807 -9223372036854775808 99999999999999999999 1/2 1.5 +nan.0 1+2i
                            #f #\a a "" "λ~a~{~*" () (1 . 2) (a b) ((a . 1)) #(1 2) #vu8(1 2) #&1 #0=(1 . #0#))"#;

/// Enough for all pairs of samples. Longer argument lists are drawn by a hash.
const CALLS_FOR_EACH_COUNT: u64 = 1100;

/// A program with no bindings and no files.
struct Empty(Nothing);

impl Compiler for Empty {
    fn definition(&mut self, _: BindingId) -> Option<Statement> {
        None
    }
    fn effects(&mut self, _: BindingId) -> Vec<Arc<Expr>> {
        Vec::new()
    }
    fn stand_in(&mut self, _: &crate::model::Builtin) -> Option<BindingId> {
        None
    }

    fn kind_of(&mut self, _: BindingId) -> crate::model::BindingKind {
        crate::model::BindingKind::Unknown
    }

    fn name_of(&mut self, _: BindingId) -> Option<Name> {
        None
    }
    fn resolve(&mut self, _: &Identifier, _: ScopeId) -> Option<BindingId> {
        None
    }
    fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool {
        a.0.name() == b.0.name()
    }
    fn compile_time_value(&mut self, _: BindingId) -> Option<Arc<Expr>> {
        None
    }
    fn property(&mut self, _: (&Identifier, ScopeId), _: (&Identifier, ScopeId)) -> Option<Arc<Expr>> {
        None
    }
    fn note_lookup(&mut self, _: &Syntax, _: ScopeId) {}
    fn library_exports(&mut self, _: &[Name]) -> Option<Vec<Name>> {
        None
    }
    fn is_assigned(&mut self, _: BindingId) -> bool {
        false
    }
    fn fresh_mark(&mut self) -> Mark {
        Mark(1)
    }
    fn latest_mark(&self) -> Mark {
        Mark(0)
    }

    fn open(&mut self, _: &str) -> Result<Source, FileError> {
        Err(FileError::NotFound)
    }
    fn host(&self) -> &dyn Host {
        &self.0
    }
}

struct Nothing {
    is_cancelled: bool,
}

impl Host for Nothing {
    fn library(&self, _: &[Name]) -> Provider {
        Provider::Missing
    }
    fn unit(&self, _: UnitId) -> Option<Arc<Unit>> {
        None
    }
    fn file(&self, _: &Path, _: &str) -> Result<Source, FileError> {
        Err(FileError::NotFound)
    }
    fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }
}

fn primitive(name: &str) -> Value {
    Value::Primitive(language().primitives[name])
}

fn run(host: Nothing, job: impl FnOnce(&mut Machine<'_>, &Syntax) -> Outcome<()>) -> Result<(), Failure> {
    let datum = convert(
        &Fixture::new(CONSTANTS, Options::default()).sources[0],
        &mut Names::default(),
        &Default::default(),
    )
    .remove(0);
    let current = Use::outside(ScopeId { unit: UnitId(0), index: Scope::FILE }, datum.span());
    Sandbox::new(Options::default().top_profile().clone(), &language().primitives).run(
        &mut Empty(host),
        current,
        |machine| job(machine, &datum),
    )
}

fn samples(m: &mut Machine<'_>, constants: &Syntax) -> Outcome<Vec<Value>> {
    let mut all = m.constant(constants).and_then(|list| m.items(list))?;
    let (text, circle) = (m.make_string("a (b"), m.new_pair(Value::Int(1), Value::Null));
    m.heap.pairs[circle].cdr = Value::Pair(circle);
    let identifier = constants.items().iter().find(|item| item.name().is_some()).unwrap();
    for syntax in [constants, identifier] {
        all.push(Value::Syntax(m.new_wrapped(Wrapped::new(syntax.clone(), m.current.input()))));
    }
    let condition = m.simple_condition("&message", &[text]);
    all.extend([
        Value::Pair(circle),
        primitive("list"),
        condition,
        m.call(primitive("record-rtd"), &[condition])?,
    ]);
    for (maker, arguments) in
        [("make-eq-hashtable", &[][..]), ("open-output-string", &[]), ("open-input-string", &[text])]
    {
        all.push(m.call(primitive(maker), arguments)?);
    }
    Ok(all)
}

/// A panic, or a loop or allocation that no budget stops, would fail this test.
#[test]
fn every_primitive_copes_with_any_arguments() {
    let mut accepted = 0;
    for (name, primitive) in language()
        .primitives
        .iter()
        .map(|(name, it)| (*name, *it))
        .filter(|(name, it)| name.ends_with(it.name()))
    {
        let outcome = run(Nothing { is_cancelled: false }, |m, constants| {
            let samples = samples(m, constants)?;
            for count in (0..=6).filter(|count| primitive.accepts(*count)) {
                for call in 0..CALLS_FOR_EACH_COUNT.min((samples.len() as u64).pow(count as u32)) {
                    let digit = |place: u32| {
                        if count > 2 {
                            mix(call, place.into())
                        } else {
                            call / (samples.len() as u64).pow(place)
                        }
                    };
                    let arguments: Vec<_> = (0..count as u32)
                        .map(|place| samples[(digit(place) % samples.len() as u64) as usize])
                        .collect();
                    m.budget = Account::default().grant();
                    m.budget.count(SANDBOX_STEPS_PER_USE as usize - 500);
                    accepted += usize::from((primitive.run)(m, &arguments).is_ok());
                }
            }
            Ok(())
        });
        assert!(outcome.is_ok(), "{name}: {outcome:?}");
    }
    assert!(accepted > 10_000);
}

#[test]
fn a_long_run_notices_that_it_is_cancelled() {
    let calls = |m: &mut Machine<'_>, _: &Syntax| {
        let numbers = m.call(primitive("iota"), &[Value::Int(10_000)])?;
        m.call(primitive("for-each"), &[primitive("not"), numbers]).map(drop)
    };
    assert!(matches!(run(Nothing { is_cancelled: true }, calls), Err(Failure::Cancelled)));
    assert!(run(Nothing { is_cancelled: false }, calls).is_ok());
}
