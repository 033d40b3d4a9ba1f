//! What depends on the order of forms. A script, and any body in s7, is run form by form, so a new meaning for a name
//! does not reach back. And in any body, a variable has no value until its definition has run.

use rustc_hash::FxHashMap;
use scheme_dialects::{BodyOrder, Redefinition};
use scheme_document::Node;
use smallvec::SmallVec;

use super::{Body, BodyKind, Expander};
use crate::model::*;

/// The earlier code that keeps a name's old meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    All,
    /// What has run by now. In procedures, implementations differ, and the author probably means the new one.
    OutsideProcedures,
}

/// Searching this many bytes counts as one step.
const BYTES_PER_STEP: usize = 256;

impl Expander<'_> {
    fn is_form_by_form(&self, body: &Body) -> bool {
        self.is_certain()
            && (matches!(body.kind, BodyKind::Script | BodyKind::ScriptOrProgram)
                || self.profile.body_order == BodyOrder::FormByForm)
    }

    /// What a name means until a body that runs form by form defines it, and whether that is a variable.
    fn old_meaning(&mut self, form: &Syntax, body: &Body) -> Option<(BindingId, bool)> {
        let identifier = form.as_identifier().filter(|it| it.marks() == 0 && self.is_form_by_form(body))?;
        let old = self.unit.scopes.lookup(body.scope, &identifier.name, 0)?;
        match self.meaning(old) {
            Meaning::Unknown | Meaning::Forward(_) => None,
            meaning => Some((old, matches!(meaning, Meaning::Variable(_)))),
        }
    }

    pub(super) fn is_defined_in(&self, binding: BindingId, body: &Body) -> bool {
        self.unit.binding(binding).is_some_and(|it| it.scope == body.scope && it.span.is_some())
    }

    /// Expands the earlier code of a body that a definition must not affect.
    pub(super) fn before_definition(&mut self, form: &Syntax, is_variable: bool, body: &Body) {
        let (Some(name), Some((old, was_variable))) = (form.name(), self.old_meaning(form, body)) else {
            return;
        };

        let is_everywhere = |it: &Builtin| Builtin::portable(it.name()).is_some();
        let reach = match self.profile.redefinition {
            _ if was_variable && is_variable && self.is_defined_in(old, body) => return,
            Redefinition::Late => Reach::OutsideProcedures,
            Redefinition::Early => Reach::All,
            _ if !is_variable || (!was_variable && Builtin::of(old).is_none_or(is_everywhere)) => Reach::All,
            _ => Reach::OutsideProcedures,
        };
        self.expand_mentions(name, reach, body);
    }

    /// Expands the earlier code of a script that defines a variable again, if its transformers call that variable.
    pub(super) fn retire_helper(&mut self, variable: BindingId, name: &Name, body: &Body) {
        self.steps += self.unit.globals.len() as u64 / 16;
        let procedural = self
            .unit
            .globals
            .values()
            .filter(|it| matches!(it.meaning, Meaning::Transformer(_) | Meaning::Deferred(..)));
        let is_spelt =
            procedural.filter_map(|it| it.form).any(|form| self.mentions(name, form).next().is_some());
        if is_spelt || self.sandbox.as_mut().is_some_and(|it| it.forget(variable)) {
            body.codes().for_each(|code| drop(self.force(code, true)));
            self.sandbox.iter_mut().for_each(|it| _ = it.forget(variable));
            self.prepared.clear();
        }
    }

    /// Whether a definition's value takes the name's old value, as in `(define list (cdr list))`. In Chez Scheme it cannot.
    pub(crate) fn reads_old_value(&mut self, form: &Syntax, value: &Syntax, body: &Body) -> bool {
        if let Some(name) = form.name().filter(|_| self.reuse.is_taping() && self.is_form_by_form(body))
            && self.mentions(name, value.span()).next().is_some()
            && let old = self.unit.scopes.lookup(body.scope, name, 0)
            && old.is_none_or(BindingId::is_global)
        {
            self.note_lookup_answer([body.scope; 2], name, 0, old);
        }
        let is_outer = self.profile.redefinition != Redefinition::Early
            && self.is_written_here(value)
            && self
                .old_meaning(form, body)
                .is_some_and(|(old, is_variable)| is_variable && !self.is_defined_in(old, body));
        form.name().filter(|_| is_outer).is_some_and(|name| {
            let mut mentions = self.mentions(name, value.span()).peekable();
            mentions.peek().is_some() && mentions.all(|it| !is_in_procedure(it, value.span()))
        })
    }

    /// Expands the earlier code of a script that an import must not affect.
    pub(crate) fn before_import(&mut self, set: &ImportTable, body: &Body) {
        if !self.is_form_by_form(body)
            || self.profile.redefinition != Redefinition::Early
            || body.codes().next().is_none()
        {
            return;
        }
        self.steps += set.size() as u64 / 16;
        let differs = |(name, new): &(&Name, BindingId)| {
            self.unit.scopes.lookup(body.scope, name, 0).is_some_and(|old| old != *new)
        };
        let mut names: Vec<&Name> = set.iter().filter(differs).map(|(name, _)| name).collect();
        names.sort_unstable();
        for name in names {
            self.expand_mentions(name, Reach::All, body);
        }
    }

    fn expand_mentions(&mut self, name: &Name, reach: Reach, body: &Body) {
        if body.codes().all(|code| self.deferred.site(code).is_none()) {
            return;
        }
        self.steps += self.unit.globals.len() as u64 / 16;
        // A use of a macro that spells the name counts too.
        let macros =
            self.unit.globals.values().filter(|it| it.kind == BindingKind::Macro && it.name != *name);
        let spells = |it: &&Binding| {
            reach == Reach::All && it.form.is_some_and(|form| self.mentions(name, form).next().is_some())
        };
        let spelling: Vec<Name> = macros.filter(spells).map(|it| it.name.clone()).collect();
        let is_global = self.unit.scopes[body.scope].global;
        for code in body.codes() {
            let Some(site) = self.deferred.site(code) else { continue };
            self.steps += usize::from(site.range.len()).div_ceil(BYTES_PER_STEP) as u64;
            if self.must_stop() {
                break;
            }
            let is_reached = |mention: Node| reach == Reach::All || !is_in_procedure(mention, site);
            if self.mentions(name, site).any(is_reached)
                || spelling.iter().any(|it| self.mentions(it, site).next().is_some())
            {
                self.force(code, is_global);
            }
        }
    }

    fn mentions<'s>(&'s self, name: &'s str, site: Span) -> impl Iterator<Item = Node<'s>> {
        self.sources
            .get(&site.source)
            .into_iter()
            .flat_map(move |source| source.tree.atoms_spelt(name, site.range))
    }

    /// Reports a use of a macro that a later form of the script defines.
    pub(super) fn check_macro_order(&mut self, keyword: &Syntax, binding: BindingId) {
        let place = keyword.span();
        let Some(defined) =
            self.unit.binding(binding).filter(|it| it.scope == Scope::FILE).and_then(|it| it.form)
        else {
            return;
        };
        if defined.range.start() < place.range.end()
            || [place.source, defined.source] != [self.unit.sources[0]; 2]
            || !self.is_written_here(keyword)
            || !self.profile.ordered_scripts
        {
            return;
        }
        // Other forms decide the rest.
        self.reuse.spoil();
        if self.top_kind(Scope::FILE) != BodyKind::Script || self.unit.scopes[Scope::FILE].open {
            return;
        }
        let Some(source) = self.sources.get(&place.source) else { return };
        let holds_both = |form: Node| form.parent().is_some() && form.range().contains_range(defined.range);
        if !source.tree.node_at(place.range.start()).ancestors().any(holds_both) {
            self.report_early(
                place,
                keyword.name(),
                "move the macro above this form, which is expanded first",
            );
        }
    }

    /// Reports the variables that a body is certain to read before their definitions have run. The statements with the
    /// indices in `late` run after all definitions.
    pub(super) fn check_initialization(&mut self, statements: &[Statement], late: &[usize], scope: Scope) {
        let is_global = self.unit.scopes[scope].global;
        let is_judged = self.follows_a_report() || (self.profile.ordered_scripts && is_global);
        let Some(last) = statements.iter().rposition(|it| it.formals.is_some()) else { return };
        let statements = &statements[..=last];
        if !is_judged
            || !self.is_certain()
            || self.unit.scopes[scope].open
            || (is_global && self.top_kind(scope).allows_redefinition() && self.evaluates())
            || statements
                .iter()
                .all(|it| matches!(it.value.kind, ExprKind::Lambda(_) | ExprKind::Constant(_)))
        {
            return;
        }
        let mut defined_at = FxHashMap::default();
        for (index, statement) in statements.iter().enumerate().rev() {
            defined_at.extend(statement.formals.iter().flat_map(|it| it.variables()).map(|it| (it, index)));
        }
        for (index, statement) in
            statements.iter().enumerate().filter(|(at, _)| late.binary_search(at).is_err())
        {
            let is_early = |id: &BindingId| defined_at.get(id).is_some_and(|at| *at >= index);
            if let Some(code) = self.unit.reused_code(&statement.value) {
                if code.reads.iter().any(is_early) {
                    let up_to_date = self.unit.up_to_date(statement).value.span;
                    self.reuse.insist_on(up_to_date);
                }
                continue;
            }
            let mut early = Vec::new();
            self.steps += for_each_certain_read(&statement.value, |id, span| {
                early.extend(is_early(&id).then_some((id, span)))
            });
            for (id, span) in early {
                self.reuse.insist_on(span);
                let variable =
                    self.unit.binding(id).filter(|it| !it.assigned && it.kind != BindingKind::Record);
                // Where it also is imported, some implementations give that value first.
                let name = variable
                    .map(|it| it.name.clone())
                    .filter(|it| !id.is_global() || self.unit.scopes.imported(scope, it).is_none());
                self.report_early(
                    span,
                    name.as_ref(),
                    "move the definition above this form, which runs first",
                );
            }
        }
    }

    /// The unit's own top-level variables that an expression is certain to read.
    pub(super) fn certain_reads(&self, value: &Expr) -> Box<[BindingId]> {
        let mut found = Vec::new();
        for_each_certain_read(value, |id, _| {
            found.extend((id.is_global() && id.unit == self.unit.id).then_some(id))
        });
        found.into()
    }

    /// Whether the unit mentions `eval`, with which a script can define anything.
    fn evaluates(&self) -> bool {
        self.unit.places.references.iter().any(|it| Builtin::is(it.binding, "eval"))
    }

    fn report_early(&mut self, place: Span, name: Option<&Name>, help: &str) {
        if let Some(name) = name {
            let message = format!("`{name}` is used before it is defined");
            self.report(Diagnostic::new(Code::UseBeforeDefinition, place, message).with_help(help));
        }
    }
}

/// Judges by spelling, since the code is not expanded yet.
fn is_in_procedure(atom: Node, within: Span) -> bool {
    atom.ancestors().take_while(|form| within.range.contains_range(form.range())).any(|form| {
        let has_header = || form.children().nth(1).is_some_and(|header| !header.is_atom());
        form.head().is_some_and(|head| head.contains("lambda") || (head.contains("def") && has_header()))
    })
}

/// Visits the written variables that an expression is certain to read, and gives the number of steps that it took.
fn for_each_certain_read(value: &Expr, mut visit: impl FnMut(BindingId, Span)) -> u64 {
    let (mut exprs, mut steps) = (SmallVec::<[&Expr; 16]>::from_elem(value, 1), 0);
    while let Some(expr) = exprs.pop() {
        steps += 1;
        match &expr.kind {
            ExprKind::Variable(id) if expr.written => visit(*id, expr.span),
            // An unbound operator may be a macro.
            ExprKind::Call(parts) if matches!(parts[0].kind, ExprKind::Unknown(..)) => {}
            ExprKind::If(parts) => exprs.push(&parts[0]),
            ExprKind::And(parts) | ExprKind::Or(parts) => exprs.extend(parts.first()),
            ExprKind::Case(case) => exprs.push(&case.key),
            ExprKind::Call(_) | ExprKind::Block(_) | ExprKind::Assign(..) | ExprKind::Intrinsic(..) => {
                expr.for_each_child(|child| exprs.push(child));
            }
            _ => {}
        }
    }
    steps
}
