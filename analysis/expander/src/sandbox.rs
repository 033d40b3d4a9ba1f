//! Runs procedural transformers on a register machine, within budgets and without effects.

mod budget;
mod call;
mod code;
mod compile;
mod data;
mod equality;
mod eval;
mod format;
mod freeze;
mod globals;
mod heap;
mod invoke;
mod lasting;
pub(crate) mod machine;
mod matching;
mod number;
mod number_text;
mod output;
pub(crate) mod primitives;
mod print;
mod raise;
mod template;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod unwrap;
pub(crate) mod value;

use std::sync::Arc;

use scheme_dialects::{Conformance, Profile};

pub(crate) use self::number_text::is_same_number;
pub(crate) use self::primitives::Primitives;

use self::budget::Account;
use self::code::Program;
use self::globals::Globals;
use self::heap::Heap;
pub(crate) use self::invoke::Use as Invocation;
use self::invoke::Use;
use self::machine::{Machine, Outcome, Stop};
use self::value::Value;
use crate::model::{
    BindingId, BindingKind, Builtin, Expr, FileError, Host, Identifier, Mark, Name, ScopeId, Source,
    Statement, Syntax,
};

/// The compile-time state of one expansion of a unit. Dropping it frees all that its transformers made.
pub(crate) struct Sandbox {
    profile: Arc<Profile>,
    primitives: &'static Primitives,
    heap: Heap,
    globals: Globals,
    program: Program,
    account: Account,
    invocations: u32,
}

/// What a running transformer may ask of the expander. None of it expands anything, so the sandbox is
/// never re-entered.
pub(crate) trait Compiler {
    /// The definition of a variable that the running code does not bind itself.
    fn definition(&mut self, variable: BindingId) -> Option<Statement>;

    /// The expressions at the top level of the library that defines `variable`, which set up its state.
    fn effects(&mut self, variable: BindingId) -> Vec<Arc<Expr>>;

    /// The names that a library exports, if they are all known.
    fn library_exports(&mut self, name: &[Name]) -> Option<Vec<Name>>;

    /// The variable whose definition stands in for a built-in, if its table has one.
    fn stand_in(&mut self, builtin: &Builtin) -> Option<BindingId>;

    /// The built-in that runs in the place of a library's procedure, if the profile has one.
    fn native(&mut self, _variable: BindingId) -> Option<&'static Builtin> {
        None
    }

    fn kind_of(&mut self, binding: BindingId) -> BindingKind;

    /// A binding's name.
    fn name_of(&mut self, binding: BindingId) -> Option<Name>;

    fn resolve(&mut self, identifier: &Identifier, scope: ScopeId) -> Option<BindingId>;

    /// `free-identifier=?` of two identifiers, each in its scope.
    fn same_binding(&mut self, a: (&Syntax, ScopeId), b: (&Syntax, ScopeId)) -> bool;

    /// The same for an identifier and a label, which it then refers to.
    fn matches_label(&mut self, form: (&Syntax, ScopeId), label: (&Syntax, ScopeId)) -> bool {
        self.same_binding(form, label)
    }

    /// The right-hand side of the `define-syntax` that made a binding, unless it is a plain transformer.
    /// For a record name, code that gives the type.
    fn compile_time_value(&mut self, keyword: BindingId) -> Option<Arc<Expr>>;

    /// The value that `define-property` attached to `subject` under `key`, as seen from their scopes.
    fn property(&mut self, subject: (&Identifier, ScopeId), key: (&Identifier, ScopeId))
    -> Option<Arc<Expr>>;

    /// Records an identifier as a reference, after a transformer looked up its compile-time value or property.
    fn note_lookup(&mut self, identifier: &Syntax, scope: ScopeId);

    /// Whether the library that defines a variable also assigns it.
    fn is_assigned(&mut self, variable: BindingId) -> bool;

    /// A mark that no other step of any unit has. Also makes generated names unique.
    fn fresh_mark(&mut self) -> Mark;

    fn latest_mark(&self) -> Mark;

    /// Opens a file for reading. It then counts as included in the unit.
    fn open(&mut self, path: &str) -> Result<Source, FileError>;

    fn host(&self) -> &dyn Host;
}

/// Why a use was not expanded.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The transformer rejects the use: `syntax-violation`, or no `syntax-case` clause matched.
    Violation {
        message: String,
        form: Option<Syntax>,
    },
    /// The transformer raised something else.
    Raised(String),
    /// A budget ran out. The text says which one, and how large it was.
    Limit(String),
    /// The transformer tried to reach outside the sandbox. Names what it called.
    Refused(String),
    /// The transformer needs this primitive, form or variable, which the sandbox does not have.
    Unsupported(String),
    Cancelled,
}

impl Sandbox {
    pub(crate) fn new(profile: Arc<Profile>, primitives: &'static Primitives) -> Sandbox {
        let (heap, globals, program, account, invocations) = Default::default();
        Sandbox { profile, primitives, heap, globals, program, account, invocations }
    }

    /// Whether a transformer has been given a fixed stand-in for a fact about the machine, as by `getenv`.
    pub(crate) fn has_made_up_answers(&self) -> bool {
        self.globals.made_up.is_some()
    }

    /// Drops the value of a variable that a script defines again. Tells whether a transformer had used it.
    pub(crate) fn forget(&mut self, variable: BindingId) -> bool {
        self.globals.forget(variable)
    }

    /// Runs `job` for a macro use, or for code outside any.
    pub(crate) fn run<T>(
        &mut self,
        compiler: &mut dyn Compiler,
        mut current: Use,
        job: impl FnOnce(&mut Machine<'_>) -> Outcome<T>,
    ) -> Result<T, Failure> {
        self.invocations += 1;
        current.number = self.invocations;
        let mut machine = Machine {
            heap: std::mem::take(&mut self.heap),
            globals: std::mem::take(&mut self.globals),
            budget: self.account.grant(),
            compiler,
            profile: &self.profile,
            primitives: self.primitives,
            current,
            program: std::mem::take(&mut self.program),
            stack: Vec::new(),
            top: code::SMALL_INTEGERS,
            callers: Vec::new(),
            pending: 0,
            handlers: Value::Null,
            depth: 0,
            calls: 0,
        };
        (machine.globals.has_read_shared, machine.globals.has_read_made_up) = (false, false);
        let result = job(&mut machine).map_err(|stop| match *machine.signal(None, stop) {
            Stop::Failed(Failure::Violation { .. } | Failure::Raised(_))
                if machine.globals.has_read_shared =>
            {
                Failure::Unsupported("state that the macros of other libraries may have changed".to_owned())
            }
            // Where a rejection is only a warning, what other transformers were told does not excuse it.
            Stop::Failed(failure @ Failure::Violation { .. })
                if self.profile.conformance == Conformance::Unknown && !machine.globals.has_read_made_up =>
            {
                failure
            }
            Stop::Failed(failure @ (Failure::Violation { .. } | Failure::Raised(_))) => {
                machine.globals.made_up.map_or(failure, |what| Failure::Refused(format!("to read {what}")))
            }
            Stop::Failed(failure) => failure,
            _ => Failure::Unsupported("re-entering a continuation".to_owned()),
        });
        machine.judge_writes([0, 0]);
        machine.globals.roots_before_output = None;
        self.account.settle(&machine.budget, result.as_ref().err());
        (self.heap, self.globals, self.program) = (machine.heap, machine.globals, machine.program);
        if self.account.is_collection_due() {
            self.account.collected(self.heap.collect(self.globals.values()));
            self.forget_garbage();
        }
        result
    }
}
