//! Brings the places and the local numbers in a recorded form up to date.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::*;

/// A lighter datum is copied each time that it is met, and a heavier one only once.
const WORTH_REMEMBERING: u32 = 32;

/// Where the parts of one form have gone.
#[derive(Debug)]
pub(crate) struct Shift {
    unit: UnitId,
    /// Its place then and now, and those of its anchors.
    form: (Span, Span),
    anchors: Option<Arc<Vec<(Span, Span)>>>,
    /// Each segment that may be referred to: its start then, its size, and its start now.
    runs: SmallVec<[[Numbers; 3]; 2]>,
    /// For a form with a macro that holds values, the copy of each graph of them by its address. What they share, the
    /// copies of all its code then do.
    graphs: Option<Arc<Mutex<FxHashMap<usize, Graph>>>>,
}

type Graph = Arc<OnceLock<Frozen>>;

impl Clone for Shift {
    /// The derived one copies the runs one by one.
    fn clone(&self) -> Shift {
        Shift {
            anchors: self.anchors.clone(),
            runs: SmallVec::from_slice(&self.runs),
            graphs: self.graphs.clone(),
            ..*self
        }
    }
}

impl Shift {
    pub(crate) fn new(unit: UnitId, then: Span, now: Span) -> Shift {
        Shift { unit, form: (then, now), anchors: None, runs: SmallVec::new(), graphs: None }
    }

    /// Has it reach into the values that code holds.
    pub(crate) fn with_values(self) -> Shift {
        Shift { graphs: Some(Arc::default()), ..self }
    }

    pub(crate) fn add_anchor(&mut self, then: Span, now: Span) {
        Arc::make_mut(self.anchors.get_or_insert_default()).push((then, now));
    }

    /// The same, for a further segment that starts at these numbers now.
    pub(crate) fn with(mut self, segment: &Segment, now: Numbers) -> Shift {
        let size = Numbers { local: segment.locals.len() as u32, scope: segment.frames.len() as u32 };
        if size.local + size.scope > 0 {
            self.runs.push([segment.start, size, now]);
        }
        self
    }

    /// Where the form is now.
    pub(crate) fn place(&self) -> Span {
        self.form.1
    }

    /// Where the form and its anchors are now.
    pub(crate) fn places(&self) -> impl Iterator<Item = Span> {
        self.forms().map(|(_, now)| *now)
    }

    fn forms(&self) -> impl Iterator<Item = &(Span, Span)> {
        std::iter::once(&self.form).chain(self.anchors.as_deref().map_or(&[][..], Vec::as_slice))
    }

    pub(crate) fn span(&self, span: Span) -> Span {
        if let Some((then, now)) = self.forms().find(|(then, _)| then.contains(span)) {
            return span.moved(*then, *now);
        }
        let moved = self.forms().find(|(then, _)| then.source == span.source);
        Span { source: moved.map_or(span.source, |(_, now)| now.source), ..span }
    }

    pub(crate) fn id(&self, id: BindingId) -> BindingId {
        if id.unit == self.unit { BindingId { slot: self.number(id.slot, |it| it.local), ..id } } else { id }
    }

    pub(crate) fn scope(&self, scope: Scope) -> Scope {
        Scope(self.number(scope.0, |it| it.scope))
    }

    /// A local macro keeps its rules as they were. Where something can use it again, see [`Self::meaning`].
    pub(crate) fn binding(&self, it: &Binding) -> Binding {
        Binding {
            name: it.name.clone(),
            span: it.span.map(|span| self.span(span)),
            form: it.form.map(|span| self.span(span)),
            made: it.made.as_ref().map(|parts| Arc::new(self.parts(parts))),
            meaning: it.meaning.clone(),
            scope: self.scope(it.scope),
            ..*it
        }
    }

    pub(crate) fn reference(&self, it: &Reference) -> Reference {
        Reference { span: self.span(it.span), binding: self.id(it.binding), ..*it }
    }

    pub(crate) fn parts(&self, parts: &[NamePart]) -> Vec<NamePart> {
        parts.iter().map(|it| NamePart { written: self.span(it.written), bytes: it.bytes.clone() }).collect()
    }

    pub(crate) fn keyword_procedure(&self, it: &KeywordProcedure) -> Arc<KeywordProcedure> {
        let (variable, classes) = (it.variable.map(|id| self.id(id)), self.ids(&it.classes));
        Arc::new(KeywordProcedure { variable, clauses: it.clauses.clone(), classes })
    }

    pub(crate) fn keyword_parameter(&self, it: &KeywordParameter) -> KeywordParameter {
        KeywordParameter {
            variable: self.id(it.variable),
            keyword: it.keyword.clone(),
            written: it.written.map(|span| self.span(span)),
            procedure: it.procedure.map(|(id, clause)| (self.id(id), clause)),
        }
    }

    pub(crate) fn syntax(&self, form: &Syntax) -> Syntax {
        Copier::new(self).syntax(form)
    }

    pub(crate) fn expr(&self, expr: &Expr) -> Arc<Expr> {
        Arc::new(Copier::new(self).expr(expr))
    }

    pub(crate) fn meaning(&self, meaning: &Meaning) -> Meaning {
        match meaning {
            Meaning::Rules(it) => Meaning::Rules(Arc::new(Copier::new(self).rules(it))),
            Meaning::Transformer(it) => Meaning::Transformer(Arc::new(it.shifted(self))),
            other => other.clone(),
        }
    }

    /// Whether [`Self::meaning`] would bring all of a macro up to date.
    pub(crate) fn reaches_all_of(&self, meaning: &Meaning) -> bool {
        let mut copier = Copier::new(self);
        match meaning {
            Meaning::Rules(it) => drop(copier.rules(it)),
            Meaning::Transformer(it) => drop(copier.expr(it.code())),
            _ => {}
        }
        !copier.has_left_values
    }

    /// Whether it moves only places, which no fingerprint covers.
    pub(super) fn keeps_numbers(&self) -> bool {
        self.runs.iter().all(|[then, _, now]| then == now)
    }

    /// Whether it moves nothing at all.
    pub(super) fn is_still(&self) -> bool {
        self.keeps_numbers() && self.forms().all(|(then, now)| then == now)
    }

    pub(super) fn covers(&self, id: BindingId) -> bool {
        self.runs.iter().any(|[_, size, now]| (now.local..now.local + size.local).contains(&id.slot))
    }

    fn number(&self, number: u32, of: fn(&Numbers) -> u32) -> u32 {
        let moved = |[then, size, now]: &[Numbers; 3]| {
            number.checked_sub(of(then)).filter(|offset| *offset < of(size)).map(|offset| of(now) + offset)
        };
        self.runs.iter().find_map(moved).unwrap_or(number)
    }

    fn ids(&self, ids: &[BindingId]) -> Box<[BindingId]> {
        ids.iter().map(|id| self.id(*id)).collect()
    }

    pub(crate) fn formals(&self, it: &Formals) -> Formals {
        Formals { required: self.ids(&it.required), rest: it.rest.map(|id| self.id(id)) }
    }

    pub(super) fn scope_id(&self, id: ScopeId) -> ScopeId {
        if id.unit == self.unit { ScopeId { index: self.scope(id.index), ..id } } else { id }
    }

    fn context(&self, it: &Arc<Context>) -> Arc<Context> {
        let parent = it.parent.as_ref().map(|parent| with_stack(|| self.context(parent)));
        let (scope, captured_from) = (self.scope_id(it.scope), it.captured_from.map(|id| self.scope_id(id)));
        let is_same = (scope, captured_from) == (it.scope, it.captured_from)
            && parent.as_ref().map(Arc::as_ptr) == it.parent.as_ref().map(Arc::as_ptr);
        if is_same { it.clone() } else { Arc::new(Context { marks: it.marks, scope, parent, captured_from }) }
    }
}

struct Copier<'s> {
    shift: &'s Shift,
    /// Macros can make data that share their parts, and so are far larger than they look.
    heavy: FxHashMap<usize, Syntax>,
    has_left_values: bool,
}

impl Mover for Copier<'_> {
    fn syntax(&mut self, form: &Syntax) -> Syntax {
        Copier::syntax(self, form)
    }

    fn scope(&self, scope: ScopeId) -> ScopeId {
        self.shift.scope_id(scope)
    }
}

impl Copier<'_> {
    fn new(shift: &Shift) -> Copier<'_> {
        Copier { shift, heavy: FxHashMap::default(), has_left_values: false }
    }

    fn rules(&mut self, it: &Rules) -> Rules {
        Rules {
            scope: self.shift.scope_id(it.scope),
            rules: it.rules.iter().map(|rule| self.rule(rule)).collect(),
            assignment: it.assignment.as_ref().map(|rule| self.rule(rule)),
        }
    }

    fn graph(&mut self, old: &Graph) -> Option<Graph> {
        let (all, address) = (self.shift.graphs.as_ref()?, Arc::as_ptr(old).addr());
        let all = || all.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all().get(&address).cloned();
        known.or_else(|| {
            // Another form's graph would no longer be the one that this form's macros hold.
            let new = old
                .get()
                .filter(|it| self.shift.form.0.contains(it.site))
                .and_then(|it| with_stack(|| (it.moved)(it, self)))?;
            Some(all().entry(address).or_insert_with(|| Arc::new(new.into())).clone())
        })
    }

    fn rule(&mut self, it: &Rule) -> Rule {
        Rule { pattern: self.pattern(&it.pattern), template: self.template(&it.template), slots: it.slots }
    }

    fn syntax(&mut self, form: &Syntax) -> Syntax {
        let (shift, is_heavy) = (self.shift, form.weight() > WORTH_REMEMBERING);
        if let Some(known) = self.heavy.get(&form.address()).filter(|_| is_heavy) {
            return known.clone();
        }
        let (span, origin) = (shift.span(form.span()), form.origin());
        if let Datum::Embedded(it) = form.datum() {
            let graph = self.graph(&it.graph);
            self.has_left_values |= graph.is_none();
            let graph = graph.unwrap_or_else(|| it.graph.clone());
            return Syntax::new(Datum::Embedded(Embedded { graph, node: it.node }), span, origin);
        }
        let mut copy = |part: &Syntax| with_stack(|| self.syntax(part));
        let datum = |datum| Syntax::new(datum, span, origin);
        let copied = match form.datum() {
            Datum::List(list) => {
                Syntax::list(list.iter_from(0).map(&mut copy).collect(), list.tail().map(copy), span, origin)
            }
            Datum::Vector(items) => datum(Datum::Vector(items.iter().map(copy).collect())),
            Datum::Bytevector(items) => datum(Datum::Bytevector(items.iter().map(copy).collect())),
            Datum::Box(content) => datum(Datum::Box(copy(content))),
            Datum::Identifier(it) => datum(Datum::Identifier(Identifier {
                name: it.name.clone(),
                context: it.context.as_ref().map(|context| shift.context(context)),
                made: it.made.as_ref().map(|parts| Arc::new(shift.parts(parts))),
            })),
            atom => datum(atom.clone()),
        };
        self.heavy.extend(is_heavy.then(|| (form.address(), copied.clone())));
        copied
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        let kind = with_stack(|| self.kind(&expr.kind));
        Expr { kind, span: self.shift.span(expr.span), written: expr.written }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Box<[Expr]> {
        exprs.iter().map(|it| self.expr(it)).collect()
    }

    fn optional(&mut self, expr: &Option<Expr>) -> Option<Expr> {
        expr.as_ref().map(|it| self.expr(it))
    }

    fn kind(&mut self, kind: &ExprKind) -> ExprKind {
        let shift = self.shift;
        match kind {
            ExprKind::Unspecified => ExprKind::Unspecified,
            ExprKind::Constant(it) => ExprKind::Constant(Constant(self.syntax(&it.0))),
            ExprKind::Variable(id) => ExprKind::Variable(shift.id(*id)),
            ExprKind::Assign(id, value) => ExprKind::Assign(shift.id(*id), Box::new(self.expr(value))),
            ExprKind::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|it| self.expr(it)))),
            ExprKind::And(parts) => ExprKind::And(self.exprs(parts)),
            ExprKind::Or(parts) => ExprKind::Or(self.exprs(parts)),
            ExprKind::Call(parts) => ExprKind::Call(self.exprs(parts)),
            ExprKind::Intrinsic(operation, parts) => ExprKind::Intrinsic(*operation, self.exprs(parts)),
            ExprKind::Unknown(what, parts) => ExprKind::Unknown(what.clone(), self.exprs(parts)),
            ExprKind::Case(case) => {
                let (key, otherwise) = (self.expr(&case.key), self.expr(&case.otherwise));
                let clauses = case.clauses.iter().map(|(data, body)| {
                    (data.iter().map(|it| Constant(self.syntax(&it.0))).collect(), self.expr(body))
                });
                ExprKind::Case(Box::new(Case { key, clauses: clauses.collect(), otherwise }))
            }
            ExprKind::Lambda(clauses) => ExprKind::Lambda(clauses.iter().map(|it| self.clause(it)).collect()),
            ExprKind::Block(statements) => {
                let copy = |it: &Statement| Statement {
                    formals: it.formals.as_ref().map(|formals| shift.formals(formals)),
                    value: Arc::new(self.expr(&it.value)),
                };
                ExprKind::Block(statements.iter().map(copy).collect())
            }
            ExprKind::RecordType(it) => ExprKind::RecordType(Box::new(RecordType {
                name: it.name.clone(),
                uid: it.uid.clone(),
                parent: self.optional(&it.parent),
                parent_constructor: self.optional(&it.parent_constructor),
                protocol: self.optional(&it.protocol),
                is_distinct: it.is_distinct,
                fields: it.fields.clone(),
            })),
            ExprKind::RecordProcedure(id, it) => ExprKind::RecordProcedure(shift.id(*id), it.clone()),
            ExprKind::SyntaxCase(case) => {
                let (subject, scope) = (self.expr(&case.subject), shift.scope_id(case.scope));
                let clauses = case.clauses.iter().map(|it| SyntaxClause {
                    pattern: self.pattern(&it.pattern),
                    variables: shift.ids(&it.variables),
                    fender: self.optional(&it.fender),
                    body: self.expr(&it.body),
                });
                ExprKind::SyntaxCase(Box::new(SyntaxCase { subject, scope, clauses: clauses.collect() }))
            }
            ExprKind::Template(it) => ExprKind::Template(Box::new(SyntaxTemplate {
                template: self.template(&it.template),
                scope: shift.scope_id(it.scope),
                variables: it.variables.iter().map(|(id, slot)| (shift.id(*id), *slot)).collect(),
                slots: it.slots,
                holes: self.exprs(&it.holes),
            })),
        }
    }

    fn clause(&mut self, it: &Clause) -> Clause {
        Clause {
            formals: self.shift.formals(&it.formals),
            optional: it
                .optional
                .iter()
                .map(|(id, value)| (self.shift.id(*id), self.optional(value)))
                .collect(),
            body: self.expr(&it.body),
            parameters: it.parameters.clone(),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Pattern {
        with_stack(|| match pattern {
            Pattern::Any | Pattern::Variable(_) => pattern.clone(),
            Pattern::Literal(form) => Pattern::Literal(self.syntax(form)),
            Pattern::Label(form) => Pattern::Label(self.syntax(form)),
            Pattern::Atom(form) => Pattern::Atom(self.syntax(form)),
            Pattern::List(parts) => Pattern::List(self.sequence(parts)),
            Pattern::Vector(parts) => Pattern::Vector(self.sequence(parts)),
            Pattern::Box(content) => Pattern::Box(Box::new(self.pattern(content))),
        })
    }

    fn sequence(&mut self, it: &Sequence) -> Box<Sequence> {
        Box::new(Sequence {
            before: it.before.iter().map(|part| self.pattern(part)).collect(),
            repeated: it.repeated.as_ref().map(|(part, slots)| (self.pattern(part), slots.clone())),
            after: it.after.iter().map(|part| self.pattern(part)).collect(),
            tail: it.tail.as_ref().map(|part| self.pattern(part)),
        })
    }

    fn template(&mut self, template: &Template) -> Template {
        let shift = self.shift;
        let moved = |place: &Place| Place(shift.span(place.0));
        with_stack(|| match template {
            Template::Slot(_) | Template::Hole(_) => template.clone(),
            Template::Constant(form) => Template::Constant(self.syntax(form)),
            Template::List(items, tail, place) => {
                let tail = tail.as_ref().map(|it| Box::new(self.template(it)));
                Template::List(items.iter().map(|it| self.element(it)).collect(), tail, moved(place))
            }
            Template::Vector(items, place) => {
                Template::Vector(items.iter().map(|it| self.element(it)).collect(), moved(place))
            }
            Template::Box(content, place) => Template::Box(Box::new(self.template(content)), moved(place)),
        })
    }

    fn element(&mut self, element: &Element) -> Element {
        match element {
            Element::One(template) => Element::One(self.template(template)),
            Element::Repeat(inner, steps) => {
                Element::Repeat(Box::new(with_stack(|| self.element(inner))), steps.clone())
            }
            Element::Splice(hole) => Element::Splice(*hole),
        }
    }
}
