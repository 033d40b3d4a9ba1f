//! What outlives an invocation: the variables of libraries, each instantiated when it is first used.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Failure;
use super::compile::{Source, compile};
use super::freeze::Thawed;
use super::heap::Id;
use super::lasting::{CHANGED, Lasting, READ, REPLACED};
use super::machine::{Machine, Outcome, Stop};
use super::value::{Object, Value};
use crate::model::{BindingId, Expr, ExprKind, Frozen, Name};

/// The variables and caches of a sandbox. The garbage collector keeps every value in them alive.
#[derive(Default)]
pub(super) struct Globals {
    variables: Vec<(BindingId, Value)>,
    indices: FxHashMap<BindingId, usize>,
    /// Whether each variable holds state that the macros of other libraries may have changed.
    is_shared: Vec<bool>,
    /// Whether the running invocation has read such state.
    pub(super) has_read_shared: bool,
    /// How each variable has been used, in the bits of `lasting.rs`.
    pub(super) uses: Vec<u8>,
    /// The further bit that a read sets while a variable or a macro is set up.
    pub(super) set_up_bit: u8,
    /// Whether there is state that no one variable holds, such as a unique name that a set-up has made.
    pub(super) has_state: bool,
    /// How many roots the heap had when the running transformer returned.
    pub(super) roots_before_output: Option<usize>,
    pub(super) lasting: Lasting,
    /// The variables whose definitions are running.
    starting: FxHashSet<usize>,
    /// The transformers, properties and library set-up expressions that have run, with their values, by address.
    evaluated: FxHashMap<*const Expr, (Arc<Expr>, Value)>,
    /// The built-ins that are made on first use, such as `caddr` and the condition types.
    pub(super) builtins: FxHashMap<Name, Value>,
    /// The built-ins that compiled code mentions.
    pub(super) sources: FxHashMap<BindingId, Source>,
    /// The nongenerative record types, by uid.
    pub(super) record_types: FxHashMap<Name, Id<Object>>,
    /// The first thing about the machine that a transformer got a made-up answer for.
    pub(super) made_up: Option<&'static str>,
    /// Whether the running invocation has got such an answer, or a value that was made with one.
    pub(super) has_read_made_up: bool,
    /// The expressions among `evaluated` that got one.
    doubtful: FxHashSet<*const Expr>,
    /// The frozen constants that are in use, by address.
    pub(super) thawed: FxHashMap<*const OnceLock<Frozen>, Thawed>,
}

impl Globals {
    pub(super) fn index_of(&mut self, binding: BindingId) -> usize {
        *self.indices.entry(binding).or_insert_with(|| {
            self.variables.push((binding, Value::Undefined));
            self.is_shared.push(false);
            self.uses.push(0);
            self.variables.len() - 1
        })
    }

    /// A variable's value, which is `Value::Undefined` until its definition has run.
    #[inline(always)]
    pub(super) fn ready_value(&mut self, index: usize) -> Value {
        self.has_read_shared |= self.is_shared[index];
        self.uses[index] |= READ | self.set_up_bit;
        self.variables[index].1
    }

    /// The variables whose uses have all these bits.
    pub(super) fn used_as(&self, bits: u8) -> impl Iterator<Item = BindingId> {
        self.variables
            .iter()
            .zip(&self.uses)
            .filter(move |(_, uses)| **uses & bits == bits)
            .map(|((id, _), _)| *id)
    }

    /// A variable's value, if its uses have none of these bits.
    pub(super) fn value_unless(&self, binding: BindingId, bits: u8) -> Option<Value> {
        self.indices.get(&binding).filter(|it| self.uses[**it] & bits == 0).map(|it| self.variables[*it].1)
    }

    pub(super) fn forget(&mut self, binding: BindingId) -> bool {
        self.indices.get(&binding).map(|index| self.variables[*index].1 = Value::Undefined).is_some()
    }

    pub(crate) fn values(&self) -> Vec<Value> {
        self.variables.iter().map(|(_, value)| *value).collect()
    }
}

impl Machine<'_> {
    pub(super) fn global(&mut self, index: usize) -> Outcome {
        if matches!(self.globals.variables[index].1, Value::Undefined) {
            self.instantiate_global(index)?;
        }
        Ok(self.globals.ready_value(index))
    }

    pub(super) fn set_global(&mut self, index: usize, value: Value) -> Outcome<()> {
        if !self.globals.starting.contains(&index) {
            self.global(index)?;
        }
        let change = if matches!(value, Value::Int(_)) { CHANGED } else { CHANGED | REPLACED };
        self.globals.uses[index] |= if self.globals.set_up_bit == 0 { change } else { 0 };
        self.globals.variables[index].1 = value;
        Ok(())
    }

    /// The value of an expression that is evaluated at most once.
    pub(crate) fn evaluate_once(&mut self, expr: &Arc<Expr>) -> Outcome {
        if let Some((_, value)) = self.globals.evaluated.get(&Arc::as_ptr(expr)) {
            self.globals.has_read_made_up |= self.globals.doubtful.contains(&Arc::as_ptr(expr));
            return Ok(*value);
        }
        let value = self.evaluate(expr, None)?;
        self.globals.doubtful.extend(self.globals.has_read_made_up.then_some(Arc::as_ptr(expr)));
        self.globals.evaluated.insert(Arc::as_ptr(expr), (expr.clone(), value));
        Ok(self.root(value))
    }

    fn evaluate(&mut self, expr: &Expr, uid: Option<Name>) -> Outcome {
        self.set_up(|this| {
            let first = this.writes();
            let result = this.run_thunk(expr, uid);
            // A definition that changes another's value does so only once some macro has needed it.
            this.judge_writes(first);
            result
        })
    }

    fn run_thunk(&mut self, expr: &Expr, uid: Option<Name>) -> Outcome {
        let closure = self.set_up(|this| compile(this, expr, uid));
        let thunk = self.make(Object::Closure(closure));
        self.call(thunk, &[])
    }

    #[cold]
    fn instantiate_global(&mut self, index: usize) -> Outcome {
        let binding = self.globals.variables[index].0;
        if let Some(value) = self.compiler.native(binding).and_then(|it| self.builtin(it)) {
            self.globals.variables[index].1 = value;
            return Ok(value);
        }
        let definition =
            self.compiler.definition(binding).filter(|_| !self.globals.starting.contains(&index));
        let Some((formals, expr)) = definition.and_then(|it| Some((it.formals?, it.value))) else {
            return Err(self.unavailable(binding));
        };
        if !matches!(expr.kind, ExprKind::Lambda(_) | ExprKind::RecordType(_) | ExprKind::RecordProcedure(..))
        {
            self.run_effects(binding)?;
        }
        if matches!(self.globals.variables[index].1, Value::Undefined) {
            // Every sandbox gives a library's record type the same uid, so frozen records keep their type.
            let uid = matches!(expr.kind, ExprKind::RecordType(_))
                .then(|| Name::new(&format!("#{{type {}-{}}}", binding.unit.0, binding.slot)));
            self.globals.starting.insert(index);
            let result = self.evaluate(&expr, uid);
            self.globals.starting.remove(&index);
            let values = self.receive(result?, formals.required.len(), formals.rest.is_some())?;
            for (variable, value) in formals.variables().zip(values) {
                let index = self.globals.index_of(variable);
                self.globals.variables[index].1 = value;
            }
        }
        match self.globals.variables[index].1 {
            Value::Undefined => Err(self.unavailable(binding)),
            value => {
                let is_container = matches!(
                    self.object(value),
                    Some(Object::Table(_) | Object::Box(_) | Object::Parameter(..))
                );
                self.globals.is_shared[index] = binding.unit != self.current.scope.unit
                    && (is_container || self.compiler.is_assigned(binding));
                Ok(value)
            }
        }
    }

    fn unavailable(&mut self, binding: BindingId) -> Box<Stop> {
        Stop::unsupported(self.compiler.name_of(binding).as_deref().unwrap_or("a variable"))
    }

    /// Runs the expressions that set up the state of a variable's library. Most have nothing to do with
    /// the transformer, so they get only a share of its steps, and may fail.
    fn run_effects(&mut self, variable: BindingId) -> Outcome<()> {
        let mut effects = self.compiler.effects(variable);
        effects.retain(|effect| !self.globals.evaluated.contains_key(&Arc::as_ptr(effect)));
        for effect in &effects {
            self.globals.evaluated.insert(Arc::as_ptr(effect), (effect.clone(), Value::Void));
        }
        let handlers = std::mem::replace(&mut self.handlers, Value::Null);
        let withheld = self.budget.withhold();
        let is_cancelled = |stop: Box<Stop>| matches!(*stop, Stop::Failed(Failure::Cancelled));
        let cancelled = effects
            .iter()
            .any(|effect| self.set_up(|this| this.run_thunk(effect, None)).is_err_and(is_cancelled));
        self.budget.release(withheld);
        self.handlers = handlers;
        if cancelled { Err(Stop::failed(Failure::Cancelled)) } else { Ok(()) }
    }
}
