//! The walk before inference. It finds what can change behind a variable's back: assignments, aliases of its pairs
//! and vectors, and code that is not understood.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::tree::{Expr, ExprKind, Statement};
use scheme_expander::{BindingId, Builtin, Diagnostic, Evidence, Name, Unit};

use super::atoms::Atoms;
use super::constant::constant_type;
use super::duplicates::check_case;
use super::lattice::Type;
use super::memo::{Memo, Outcome};
use super::procedure::Procedure;
use super::signature::{Note, Signature};
use super::tables::{builtin_type, specified_types};
use super::with_stack;

/// A script that imports nothing and calls more unbound names than this runs in an environment that is not known,
/// which may have redefined any built-in.
const MAX_UNBOUND_OPERATORS: usize = 4;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) variables: FxHashMap<BindingId, Usage>,
    pub(super) builtins: FxHashMap<BindingId, Type>,
    /// The unit's own procedures that a standard specifies.
    pub(super) specified: FxHashMap<BindingId, Type>,
    /// The kinds of container that some procedure which the unit mentions can change.
    pub(super) changed: Atoms,
    /// Whether it mentions a procedure that can reach variables by their names, such as `eval`.
    reflects: bool,
    /// How many expressions each top-level statement has.
    pub(super) sizes: Vec<usize>,
    pub(super) duplicates: Vec<Diagnostic>,
    /// Whether each top-level statement was skipped, so that nothing is known of its local variables.
    skipped: Vec<bool>,
}

/// All that the survey of one top-level statement adds to that of the others.
#[derive(Debug, Default)]
pub(super) struct Findings {
    events: Vec<Event>,
    size: usize,
    recursions: usize,
}

/// The flags tell whether the code is understood.
#[derive(Debug, PartialEq, Eq)]
enum Event {
    Mention(BindingId, Fate, bool),
    Store(BindingId, Type, bool),
    Builtin(BindingId),
    Unbound(Name),
    UnknownAssignment,
}

/// What the inference of every statement rests on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Premises {
    changed: Atoms,
    reflects: bool,
    is_elsewhere: bool,
    is_script: bool,
    /// The built-ins and imports that are assigned or extended, sorted.
    assigned: Vec<BindingId>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Usage {
    /// What its assignments and further definitions store, if there are any.
    pub(super) stored: Option<Type>,
    /// Whether its value may get another name.
    pub(super) is_shared: bool,
    /// Whether code that is not in the tree, or not understood, or that goes by names, may assign it.
    pub(super) is_obscure: bool,
    /// Whether it is used other than as an operator.
    pub(super) is_operand: bool,
    /// How often its own definition mentions it.
    pub(super) recursions: usize,
    mentions: usize,
    is_defined: bool,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Called,
    /// Nothing keeps it, or any pair or vector in it.
    Inspected,
    Kept,
}

struct Surveyor<'u> {
    unit: &'u Unit,
    survey: Survey,
    size: usize,
    is_understood: bool,
    /// The unbound names that are called.
    unbound: FxHashSet<Name>,
    /// Those of the top-level statement at hand, while they are wanted and can be kept.
    events: Option<Vec<Event>>,
}

impl Findings {
    pub(super) fn mentions(&self, id: BindingId) -> bool {
        self.events.iter().any(|it| matches!(it, Event::Mention(own, ..) if *own == id))
    }
}

impl Usage {
    /// Only what may happen to the variable's value.
    pub(super) fn of_value(&self) -> Usage {
        Usage {
            stored: self.stored.clone(),
            is_shared: self.is_shared,
            is_obscure: self.is_obscure,
            ..Usage::default()
        }
    }

    fn note_write(&mut self, evidence: Evidence) {
        self.is_obscure |= evidence != Evidence::Expanded || self.stored.is_none();
    }
}

impl Survey {
    /// Skips the statements that `earlier` knows, and adds all to `memo`.
    pub(super) fn of(unit: &Unit, earlier: Option<&Memo>, mut memo: Option<&mut Memo>) -> Survey {
        let mut surveyor = Surveyor::new(unit);
        surveyor.survey.specified = specified_types(unit).collect();
        surveyor.survey.variables.reserve(unit.bindings().size_hint().0);
        for (index, original) in unit.original_statements().iter().enumerate() {
            let known = earlier.and_then(|it| it.get(original)).filter(|_| surveyor.are_new(original));
            surveyor.survey.skipped.push(known.is_some());
            let findings = match known {
                Some(known) => Some(surveyor.replay(original, &known.findings)),
                None => surveyor.top_statement(unit.statement(index).unwrap_or(original), memo.is_some()),
            };
            surveyor.survey.sizes.push(std::mem::take(&mut surveyor.size));
            memo.iter_mut().zip(findings).for_each(|(memo, findings)| memo.add(original, findings));
        }
        for it in unit.writes() {
            surveyor.usage(it.binding).note_write(it.evidence);
            memo.iter_mut().filter(|_| it.binding.is_global()).for_each(|memo| memo.writes.push(*it));
        }
        unit.extended_builtins().iter().for_each(|id| surveyor.usage(*id).is_obscure = true);
        let is_elsewhere = unit.imports().is_empty() && surveyor.unbound.len() > MAX_UNBOUND_OPERATORS;
        let mut survey = surveyor.survey;
        settle(&mut survey.variables, unit, survey.reflects);
        let mut assigned =
            Vec::from_iter(survey.variables.keys().copied().filter(|it| it.unit() != Some(unit.id())));
        assigned.sort_unstable();
        let (changed, reflects, is_script) = (survey.changed, survey.reflects, unit.libraries().is_empty());
        let premises = Premises { changed, reflects, is_elsewhere, is_script, assigned };
        survey.rest_on(&premises);
        memo.into_iter().for_each(|it| it.premises = premises.clone());
        survey
    }

    /// Of the statement with this index, if it does to the rest of the unit what it did when it had these `findings`. It
    /// may make variables obscure, which are then added to `obscured`.
    pub(super) fn of_one(
        unit: &Unit,
        index: usize,
        (findings, outcome): (&Arc<Findings>, &Outcome),
        memo: &Memo,
        obscured: &mut Vec<BindingId>,
    ) -> Option<Survey> {
        let (statement, count) = (unit.statement(index)?, unit.original_statements().len());
        let [mut then, mut now] = [(); 2].map(|()| Surveyor::new(unit));
        then.replay(statement, findings);
        now.top_statement(statement, true)?;
        let effects = |it: &Surveyor| {
            let count = it.survey.variables.keys().filter(|it| it.is_global()).count();
            (
                count,
                it.survey.changed,
                it.survey.reflects,
                unit.imports().is_empty().then(|| it.unbound.clone()),
            )
        };
        (effects(&then) == effects(&now)).then_some(())?;
        let earlier = |id| memo.usages.get(&id).map(Usage::of_value).unwrap_or_default();
        for (&id, old) in &then.survey.variables {
            let new = now.survey.variables.get(&id)?;
            // Those of a library count as shared anyway.
            let is_shared = old.is_shared == new.is_shared
                || !memo.premises.is_script
                || new.is_shared && earlier(id).is_shared;
            (old.stored == new.stored && is_shared && old.is_obscure <= new.is_obscure).then_some(())?;
            obscured
                .extend((new.is_obscure && !earlier(id).is_obscure && !obscured.contains(&id)).then_some(id));
        }
        let mut survey = Survey { sizes: vec![now.size; count], skipped: vec![false; count], ..now.survey };
        for write in unit.writes().filter(|it| !it.binding.is_global()) {
            survey.variables.entry(write.binding).and_modify(|it| it.note_write(write.evidence));
        }
        settle(&mut survey.variables, unit, memo.premises.reflects);
        let globals = survey.variables.keys().copied().filter(|it| it.is_global());
        let read = outcome.reads.iter().map(|it| it.variable).chain(memo.premises.assigned.iter().copied());
        for id in Vec::from_iter(globals.chain(read)) {
            let (usage, earlier) = (survey.variables.entry(id).or_default(), earlier(id));
            let is_obscure = earlier.is_obscure || obscured.contains(&id);
            *usage = Usage { recursions: usage.recursions, is_obscure, ..earlier };
        }
        survey.specified = specified_types(unit).collect();
        survey.rest_on(&memo.premises);
        Some(survey)
    }

    fn rest_on(&mut self, premises: &Premises) {
        (self.changed, self.reflects) = (premises.changed, premises.reflects);
        if premises.is_elsewhere {
            self.builtins.values_mut().for_each(|it| *it = it.clone().doubted());
        }
        // Some implementations let a built-in be assigned.
        premises.assigned.iter().for_each(|id| drop(self.builtins.remove(id)));
    }

    /// Adds the local variables of a top-level statement, if it was skipped.
    pub(super) fn complete(&mut self, unit: &Unit, index: usize) {
        let Some(statement) = unit.statement(index).filter(|_| std::mem::take(&mut self.skipped[index]))
        else {
            return;
        };
        let mut surveyor = Surveyor::new(unit);
        surveyor.statement(statement, Fate::Inspected);
        let mut locals = surveyor.survey.variables;
        locals.retain(|id, _| !id.is_global());
        for write in unit.writes() {
            locals.entry(write.binding).and_modify(|it| it.note_write(write.evidence));
        }
        settle(&mut locals, unit, self.reflects);
        self.variables.extend(locals);
    }
}

/// Draws the conclusions that need the whole walk, so that inference need not do so at each use.
fn settle(variables: &mut FxHashMap<BindingId, Usage>, unit: &Unit, reflects: bool) {
    let is_script = unit.libraries().is_empty();
    for (id, usage) in variables {
        let is_reachable = unit.profile().first_class_environments || (id.is_global() && is_script);
        // An exported macro may assign a library's variable anywhere.
        let is_state = id.is_global() && !is_script && unit.binding(*id).is_some_and(|it| it.is_assigned());
        usage.is_obscure |= (reflects && is_reachable) || is_state;
    }
}

impl<'u> Surveyor<'u> {
    fn new(unit: &'u Unit) -> Self {
        let (survey, size, unbound, events) = Default::default();
        Surveyor { unit, survey, size, is_understood: true, unbound, events }
    }

    /// Whether a statement is the first to define its variables.
    fn are_new(&self, statement: &Statement) -> bool {
        let mut variables = statement.formals.iter().flat_map(|it| it.variables());
        variables.all(|id| self.survey.variables.get(&id).is_none_or(|it| !it.is_defined))
    }

    fn top_statement(&mut self, statement: &Statement, is_kept: bool) -> Option<Arc<Findings>> {
        let duplicates = self.survey.duplicates.len();
        self.events = (is_kept && self.are_new(statement)).then(Vec::new);
        self.statement(statement, Fate::Inspected);
        let events = self.events.take().filter(|_| self.survey.duplicates.len() == duplicates)?;
        let recursions =
            statement.formals.iter().flat_map(|it| it.variables()).next().map(|id| self.usage(id).recursions);
        Some(Arc::new(Findings { events, size: self.size, recursions: recursions.unwrap_or_default() }))
    }

    fn replay(&mut self, statement: &Statement, findings: &Arc<Findings>) -> Arc<Findings> {
        for (index, variable) in statement.formals.iter().flat_map(|it| it.variables()).enumerate() {
            let usage = self.usage(variable);
            (usage.is_defined, usage.recursions) = (true, if index == 0 { findings.recursions } else { 0 });
        }
        for event in &findings.events {
            self.is_understood = !matches!(event, Event::Mention(.., false) | Event::Store(.., false));
            match event {
                Event::Mention(id, fate, _) => self.mention(*id, *fate),
                Event::Store(id, stored, _) => self.store(*id, stored),
                Event::Builtin(id) if self.survey.builtins.contains_key(id) => {}
                Event::Builtin(id) => _ = self.builtin(*id),
                Event::Unbound(name) => _ = self.unbound.insert(name.clone()),
                Event::UnknownAssignment => self.survey.changed = Atoms::PAIR | Atoms::VECTOR,
            }
        }
        (self.is_understood, self.size) = (true, findings.size);
        findings.clone()
    }

    /// Looking back only a little keeps this linear.
    fn note(&mut self, event: impl FnOnce() -> Event) {
        if let Some(events) = &mut self.events {
            let event = event();
            if matches!(event, Event::Store(..)) || !events.iter().rev().take(32).any(|it| *it == event) {
                events.push(event);
            }
        }
    }
    fn usage(&mut self, id: BindingId) -> &mut Usage {
        self.survey.variables.entry(id).or_default()
    }

    fn statement(&mut self, statement: &Statement, fate: Fate) {
        let Some(formals) = &statement.formals else { return self.expr(&statement.value, fate) };
        for variable in formals.variables() {
            if std::mem::replace(&mut self.usage(variable).is_defined, true) {
                let is_only = formals.required.len() == 1 && formals.rest.is_none();
                let stored = if is_only { self.estimate(&statement.value) } else { Type::ANY };
                self.store(variable, &stored);
            }
        }
        let procedure =
            formals.variables().next().filter(|_| matches!(statement.value.kind, ExprKind::Lambda(_)));
        let before = procedure.map(|it| (it, self.usage(it).mentions));
        self.expr(&statement.value, Fate::Kept);
        if let Some((procedure, before)) = before {
            let usage = self.usage(procedure);
            usage.recursions = usage.mentions - before;
        }
    }

    fn expr(&mut self, expr: &Expr, fate: Fate) {
        self.size += 1;
        match &expr.kind {
            ExprKind::Variable(id) => self.mention(*id, fate),
            ExprKind::Constant(_) | ExprKind::Unspecified => {}
            _ => with_stack(|| self.compound(expr, if fate == Fate::Called { Fate::Kept } else { fate })),
        }
    }

    fn compound(&mut self, expr: &Expr, fate: Fate) {
        match &expr.kind {
            ExprKind::Assign(variable, value) => {
                let stored = self.estimate(value);
                self.store(*variable, &stored);
                self.expr(value, Fate::Kept);
            }
            ExprKind::If(parts) => {
                parts
                    .iter()
                    .zip([Fate::Inspected, fate, fate])
                    .for_each(|(part, fate)| self.expr(part, fate));
            }
            ExprKind::And(_) | ExprKind::Or(_) => expr.for_each_child(|part| self.expr(part, fate)),
            ExprKind::Case(case) => {
                if self.is_understood {
                    check_case(case, expr.span, &mut self.survey.duplicates);
                }
                expr.for_each_child(|part| self.expr(part, fate));
            }
            ExprKind::Block(statements) => {
                for (index, statement) in statements.iter().enumerate() {
                    self.statement(
                        statement,
                        if index + 1 == statements.len() { fate } else { Fate::Inspected },
                    );
                }
            }
            ExprKind::Call(parts) if !is_opaque(expr) => {
                let [operator, operands @ ..] = &parts[..] else { return };
                self.expr(operator, Fate::Called);
                let fate = self.fate_of_operands(operator, operands.len(), fate);
                operands.iter().for_each(|operand| self.expr(operand, fate));
            }
            _ => {
                if matches!(&expr.kind, ExprKind::Unknown(name, _) if name.as_str() == "set!") {
                    self.survey.changed = Atoms::PAIR | Atoms::VECTOR;
                    self.note(|| Event::UnknownAssignment);
                }
                if let Some(name) = unbound_operator(expr) {
                    self.unbound.insert(name.clone());
                    self.note(|| Event::Unbound(name.clone()));
                }
                let outer = self.is_understood;
                self.is_understood &= !is_opaque(expr);
                expr.for_each_child(|part| self.expr(part, Fate::Kept));
                self.is_understood = outer;
            }
        }
    }

    fn mention(&mut self, id: BindingId, fate: Fate) {
        if self.builtin(id).is_some() || id.unit() != Some(self.unit.id()) {
            return;
        }
        let is_understood = self.is_understood;
        if id.is_global() {
            self.note(|| Event::Mention(id, fate, is_understood));
        }
        let usage = self.usage(id);
        usage.mentions += 1;
        usage.is_shared |= fate != Fate::Inspected;
        usage.is_operand |= fate != Fate::Called;
        usage.is_obscure |= !is_understood;
    }

    fn builtin(&mut self, id: BindingId) -> Option<&'static Signature> {
        let builtin = Builtin::of(id)?;
        self.note(|| Event::Builtin(id));
        let Survey { builtins, changed, reflects, .. } = &mut self.survey;
        let mut is_new = false;
        let known = builtins.entry(id).or_insert_with(|| {
            is_new = true;
            builtin_type(builtin, Some(self.unit.profile()))
        });
        let Procedure::Builtin(signature) = known.procedure()? else { return None };
        for note in signature.notes().filter(|_| is_new) {
            match note {
                Note::Changes(kind) => *changed = *changed | kind,
                Note::Reflects => *reflects = true,
                _ => {}
            }
        }
        Some(signature)
    }

    /// A built-in that has no effect can keep an operand only in its result.
    fn fate_of_operands(&mut self, operator: &Expr, count: usize, fate: Fate) -> Fate {
        let ExprKind::Variable(id) = operator.kind else { return Fate::Kept };
        let is_pure = Builtin::of(id).is_some_and(|it| !it.name().as_bytes().contains(&b'!'));
        match self.builtin(id).and_then(|signature| signature.general(count)) {
            Some(overload) if !is_pure || overload.clause.may_escape || overload.clause.result.is_never() => {
                Fate::Kept
            }
            Some(overload) if Atoms::SCALAR.holds(overload.clause.result.bound()) => Fate::Inspected,
            Some(overload) if overload.arrow.result.mentions(&|_| true) => fate,
            _ => Fate::Kept,
        }
    }

    fn store(&mut self, variable: BindingId, stored: &Type) {
        let is_understood = self.is_understood;
        if variable.is_global() {
            self.note(|| Event::Store(variable, stored.clone(), is_understood));
        }
        let usage = self.usage(variable);
        usage.stored = Some(usage.stored.as_ref().map_or(stored.clone(), |earlier| earlier.join(stored)));
        usage.is_obscure |= !is_understood;
    }

    /// A type that needs no variable's, so that assignments need no fixed point.
    fn estimate(&mut self, expr: &Expr) -> Type {
        with_stack(|| match &expr.kind {
            ExprKind::Constant(constant) => constant_type(constant).shared(),
            ExprKind::Lambda(_) => Type::of(Atoms::PROCEDURE),
            ExprKind::If(parts) => self.estimate(&parts[1]).join(&self.estimate(&parts[2])),
            ExprKind::Call(parts) => match parts.first().map(|operator| &operator.kind) {
                Some(ExprKind::Variable(id)) if self.builtin(*id).is_some() => {
                    let arguments = vec![Type::ANY; parts.len() - 1];
                    self.survey
                        .builtins
                        .get(id)
                        .map_or(Type::ANY, |it| it.result(Some(&arguments)).single().shared())
                }
                _ => Type::ANY,
            },
            _ => Type::ANY,
        })
    }
}

/// Whether what is inside an expression may not be code. An unbound operator may be some implementation's macro.
pub(super) fn is_opaque(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Unknown(..)) || unbound_operator(expr).is_some()
}

fn unbound_operator(expr: &Expr) -> Option<&Name> {
    let ExprKind::Call(parts) = &expr.kind else { return None };
    match &parts.first()?.kind {
        ExprKind::Unknown(name, inner) if inner.is_empty() => Some(name),
        _ => None,
    }
}
