//! Walks the core tree in the order of evaluation, and gives each expression a type.

mod alone;
mod call;
mod counts;
mod definition;
mod flow;
mod lambda;
mod recall;
mod recursion;
mod special;
mod variable;

use definition::Definition;
use flow::Flow;
use lambda::Exits;
use recursion::Recursion;
use rustc_hash::{FxHashMap, FxHashSet};
use scheme_expander::tree::{Expr, ExprKind, Statement};
use scheme_expander::{BindingId, Diagnostic, Span, Unit};

use super::atoms::Atoms;
use super::constant::constant_type;
use super::lattice::Type;
use super::memo::{Memo, Read};
use super::report::Faults;
use super::survey::{Survey, is_opaque};
use super::{Surroundings, Types, Typing, with_stack};

const MOST_SHARED_TYPES: usize = 16;

/// What types are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Variables,
    /// Also those of each written use of a variable.
    Uses,
}

pub(super) struct Inferred {
    pub(super) narrowed: FxHashMap<Span, Type>,
    variables: FxHashMap<BindingId, Type>,
    pub(super) reads: FxHashMap<BindingId, Type>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) memo: Option<Memo>,
}

struct Inferrer<'u> {
    unit: &'u Unit,
    surroundings: &'u dyn Surroundings,
    survey: Survey,
    /// The type that each variable is bound with.
    variables: FxHashMap<BindingId, Type>,
    /// What the bodies of procedures tell of their parameters.
    parameters: FxHashMap<BindingId, Type>,
    /// What the uses of each local variable want, on whatever path. It is `any` once the variable has been tested.
    hints: FxHashMap<BindingId, Type>,
    reads: FxHashMap<BindingId, Type>,
    /// What the latest inference of each written variable found, if it had been narrowed.
    uses: Option<FxHashMap<*const Expr, (Span, Option<Type>)>>,
    definitions: FxHashMap<BindingId, Definition<'u>>,
    recursion: Recursion,
    faults: Faults<'u>,
    /// The top-level statements whose inference failed.
    abandoned: Vec<&'u Expr>,
    /// How many more expressions the current top-level statement may visit.
    fuel: usize,
    at: Context,
    spare_flows: Vec<Flow>,
    /// The top-level statements, which may be out of date until they are opened.
    originals: &'u [Statement],
    earlier: Option<&'u Memo>,
    reuse: Reuse<'u>,
    memo: Option<Memo>,
    log: recall::Log,
    /// Whether each top-level statement was recalled.
    recalled: Vec<bool>,
    /// While one statement is inferred alone, what the variables of the others are taken to be.
    assumed: Option<&'u [Read]>,
}

/// Whether the pass makes a memo, and which one it starts from.
#[derive(Clone, Copy)]
pub(crate) enum Reuse<'t> {
    Never,
    From(Option<&'t Typing>),
    /// From the result for the same unit, but only for the reused statements whose indices are not among these sorted ones. No
    /// memo is kept.
    Beside(&'t Typing, &'t [usize]),
}

/// What holds at the current point of the walk.
#[derive(Default)]
struct Context {
    /// The index of the top-level statement.
    statement: usize,
    flow: Flow,
    /// Of the innermost procedure.
    exits: Option<Exits>,
    /// Whether failing calls go unreported: the code may not be code, or cannot be reached.
    is_muted: bool,
}

pub(super) fn infer(unit: &Unit, surroundings: &dyn Surroundings, scope: Scope, reuse: Reuse) -> Inferred {
    let originals = unit.original_statements();
    let (earlier, mut memo) = match reuse {
        Reuse::Never => (None, None),
        Reuse::From(earlier) => (earlier, Some(Memo::with_capacity(originals.len()))),
        Reuse::Beside(own, _) => (Some(own), Some(Memo::default())),
    };
    let survey = Survey::of(unit, earlier.and_then(|it| it.memo.as_deref()), memo.as_mut());
    let earlier = earlier.filter(|it| {
        it.memo.as_ref().zip(memo.as_ref()).is_some_and(|(then, now)| then.premises == now.premises)
            && it.holds_in(surroundings)
    });
    let mut inferrer = Inferrer::new(unit, surroundings, survey, scope, reuse);
    (inferrer.earlier, inferrer.memo) = (earlier.and_then(|it| it.memo.as_deref()), memo);
    inferrer.top_level();
    let Inferrer {
        survey,
        mut variables,
        parameters,
        mut reads,
        uses,
        faults,
        abandoned,
        memo,
        recalled,
        ..
    } = inferrer;
    let memo = memo.map(|it| it.with_usages(survey.variables));
    #[cfg(test)]
    let memo = memo.map(|it| it.having_inferred(recalled.iter().filter(|it| !**it).count()));
    if recalled.contains(&true) {
        reads.extend(earlier.iter().flat_map(|it| &it.reads.0).cloned());
    }
    variables.extend(parameters);
    let failed: FxHashSet<*const Expr> = abandoned.iter().map(|it| std::ptr::from_ref(*it)).collect();
    // A recalled statement has no fault, but may have a sound copy of faulty code.
    let places = Vec::from_iter(faults.places());
    let is_searched = |index: &usize| !recalled[*index] || unit.may_have_code_from(*index, &places);
    let opened = (0..originals.len()).filter(is_searched).filter_map(|index| unit.statement(index));
    let roots = opened.map(|it| &*it.value).filter(|it| !failed.contains(&std::ptr::from_ref(*it)));
    let mut diagnostics = faults.diagnostics(unit, roots);
    diagnostics.extend(survey.duplicates);
    settle(&mut diagnostics);
    forget_locals(abandoned, &mut variables);
    Inferred { narrowed: agreed(uses.unwrap_or_default().into_values()), variables, reads, diagnostics, memo }
}

fn settle(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by_key(|it| (it.span.source, it.span.range.start(), it.code));
    diagnostics.dedup();
}

impl Inferred {
    /// The types of those of the unit's bindings that pass a test.
    pub(super) fn types(&self, unit: &Unit, test: fn(BindingId) -> bool) -> Types {
        let is_wanted =
            |(id, it): &(&BindingId, &Type)| test(**id) && id.unit() == Some(unit.id()) && **it != Type::ANY;
        // Many procedures have one type, which is then stored once.
        let mut distinct: Vec<&Type> = Vec::new();
        let shared = self.variables.iter().filter(is_wanted).map(|(id, found)| {
            let same = distinct.iter().find(|it| **it == found).copied();
            if same.is_none() && distinct.len() < MOST_SHARED_TYPES {
                distinct.push(found);
            }
            (*id, same.unwrap_or(found).clone())
        });
        Types::sorted(shared.collect())
    }
}

impl<'u> Inferrer<'u> {
    fn new(
        unit: &'u Unit,
        surroundings: &'u dyn Surroundings,
        survey: Survey,
        scope: Scope,
        reuse: Reuse<'u>,
    ) -> Self {
        let originals = unit.original_statements();
        Inferrer {
            unit,
            surroundings,
            variables: FxHashMap::with_capacity_and_hasher(survey.variables.len(), Default::default()),
            survey,
            originals,
            earlier: None,
            memo: None,
            reuse,
            log: Default::default(),
            recalled: vec![false; originals.len()],
            assumed: None,

            parameters: FxHashMap::default(),
            hints: FxHashMap::default(),
            reads: FxHashMap::default(),
            uses: (scope == Scope::Uses).then(FxHashMap::default),
            definitions: FxHashMap::default(),
            recursion: Recursion::default(),
            faults: Faults::default(),
            abandoned: Vec::new(),
            fuel: 0,
            at: Context::default(),
            spare_flows: Vec::new(),
        }
    }

    fn expr(&mut self, expr: &'u Expr) -> Type {
        if !self.spend() {
            return Type::ANY;
        }
        let found = match &expr.kind {
            ExprKind::Unspecified => self.void(),
            ExprKind::Constant(constant) => constant_type(constant),
            ExprKind::Variable(id) => {
                if let Some(uses) = self.uses.as_mut().filter(|_| expr.written) {
                    uses.insert(expr, (expr.span, self.at.flow.fact(*id).cloned()));
                }
                self.variable(*id)
            }
            _ => with_stack(|| self.compound(expr)),
        };
        self.at.flow.is_dead |= found.is_never();
        found
    }

    fn compound(&mut self, expr: &'u Expr) -> Type {
        match &expr.kind {
            _ if is_opaque(expr) => {
                let was_muted = std::mem::replace(&mut self.at.is_muted, true);
                self.may_escape();
                expr.for_each_child(|child| drop(self.maybe(|this| this.expr(child))));
                self.at.is_muted = was_muted;
                Type::ANY
            }
            ExprKind::Assign(_, value) => {
                self.expr(value);
                if self.unit.profile().void_results { self.void() } else { Type::ANY }
            }
            ExprKind::If(parts) => self.conditional(parts),
            ExprKind::And(_) | ExprKind::Or(_) => self.connective(expr),
            ExprKind::Case(case) => self.case(case),
            ExprKind::Lambda(clauses) => self.lambda(clauses, lambda::Known::default()),
            ExprKind::Call(parts) => self.call(expr, parts).value,
            ExprKind::Block(statements) => self.block(statements, Self::expr).unwrap_or(Type::ANY),
            ExprKind::Intrinsic(operation, operands) => self.intrinsic(*operation, operands),
            ExprKind::RecordProcedure(record, procedure) => self.record_procedure(*record, procedure),
            _ => {
                expr.for_each_child(|child| drop(self.maybe(|this| this.expr(child))));
                Type::ANY
            }
        }
    }

    /// Whether a failure of the expression that has just been inferred is worth a warning.
    fn is_reported(&self, expr: &Expr) -> bool {
        let is_judged = !self.at.is_muted && !self.at.flow.is_dead && !self.unit.profile().partly_known;
        is_judged && !self.unit.expects_failure(expr.span)
    }

    /// An unspecified value. Only some implementations are known to have a type for it.
    fn void(&self) -> Type {
        let void = Type::of(Atoms::VOID);
        if self.unit.profile().void_results { void } else { void.doubted() }
    }

    /// Takes one step from the budget, if there is one left.
    fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }
}

/// The types on which all copies of a written use agree.
fn agreed(uses: impl Iterator<Item = (Span, Option<Type>)>) -> FxHashMap<Span, Type> {
    let mut all: FxHashMap<Span, Option<Type>> = FxHashMap::default();
    for (span, found) in uses {
        all.entry(span)
            .and_modify(|known| drop(known.take_if(|it| Some(&*it) != found.as_ref())))
            .or_insert(found);
    }
    all.into_iter().filter_map(|(span, found)| Some((span, found.filter(Type::is_informative)?))).collect()
}

/// Drops what an unfinished inference assumed of the variables inside some expressions.
fn forget_locals(roots: Vec<&Expr>, variables: &mut FxHashMap<BindingId, Type>) {
    for expr in roots.into_iter().flat_map(Expr::descendants) {
        let formals: Vec<_> = match &expr.kind {
            ExprKind::Block(statements) => statements.iter().filter_map(|it| it.formals.as_ref()).collect(),
            ExprKind::Lambda(clauses) => clauses.iter().map(|clause| &clause.formals).collect(),
            _ => Vec::new(),
        };
        formals.iter().flat_map(|it| it.variables()).for_each(|id| drop(variables.remove(&id)));
    }
}
