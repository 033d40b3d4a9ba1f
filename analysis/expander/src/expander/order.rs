//! What depends on the order of forms. A script is expanded and run form by form, so a new meaning for a name does
//! not reach back. And in any body, a variable has no value until its definition has run.

use rustc_hash::FxHashMap;
use scheme_document::{Node, TextSize};

use super::{Body, BodyKind, Expander};
use crate::meaning::Meaning;
use crate::scopes::ImportSet;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind, Statement};
use crate::{BindingId, BindingKind, Builtin, Code, Diagnostic, Dialect, Family, Name, Span};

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
        matches!(body.kind, BodyKind::Script | BodyKind::ScriptOrProgram) && self.is_certain()
    }

    /// Expands the earlier code of a script that a definition must not affect. Tells whether some is left that may
    /// mean either the old variable or the new one.
    pub(super) fn before_definition(&mut self, form: &Syntax, kind: BindingKind, body: &Body) -> bool {
        let is_plain = form.as_identifier().is_some_and(|it| it.marks() == 0);
        let Some(name) = form.name().filter(|_| is_plain && self.is_form_by_form(body)) else { return false };
        let Some(old) = self.unit.scopes.lookup(body.scope, name, 0) else { return false };
        let was_variable = match self.meaning(old) {
            Meaning::Unknown | Meaning::Forward(_) => return false,
            meaning => matches!(meaning, Meaning::Variable(_)),
        };
        let is_own = self.unit.binding(old).is_some_and(|it| it.scope == body.scope && it.span.is_some());
        let is_everywhere = |it: &Builtin| Family::R7rs.builtins().iter().any(|row| row.name() == it.name());
        let reach = match kind {
            _ if is_own && was_variable && kind != BindingKind::Macro => return false,
            // s7 looks a macro up when its use runs.
            _ if self.dialect == Dialect::S7 => Reach::OutsideProcedures,
            BindingKind::Macro => Reach::All,
            _ if self.dialect.is_strict() && self.unit.scopes.imported(body.scope, name).is_some() => {
                Reach::All
            }
            _ if !was_variable && Builtin::of(old).is_none_or(is_everywhere) => Reach::All,
            _ => Reach::OutsideProcedures,
        };
        self.expand_mentions(name, reach, body) && was_variable && self.dialect.is_strict()
    }

    /// Expands the earlier code of a script that an import must not affect.
    pub(crate) fn before_import(&mut self, set: &ImportSet, body: &Body) {
        if !self.is_form_by_form(body) || !self.dialect.is_strict() || body.codes().next().is_none() {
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

    /// Tells whether waiting code still mentions the name afterwards.
    fn expand_mentions(&mut self, name: &Name, reach: Reach, body: &Body) -> bool {
        let mut is_left = false;
        for code in body.codes() {
            let Some(site) = self.deferred.site(code) else { continue };
            self.steps += (usize::from(site.range.len()) / BYTES_PER_STEP) as u64;
            if self.must_stop() {
                break;
            }
            let (mut is_mentioned, mut is_reached) = (false, false);
            for mention in self.mentions(name, site) {
                is_mentioned = true;
                is_reached = is_reached || reach == Reach::All || !is_in_procedure(mention);
            }
            is_left |= is_mentioned && !is_reached;
            if is_reached {
                self.force(code, true);
            }
        }
        is_left
    }

    fn mentions<'s>(&'s self, name: &'s str, site: Span) -> impl Iterator<Item = Node<'s>> {
        self.sources.get(&site.source).into_iter().flat_map(move |source| {
            let text = source.tree.text().get(std::ops::Range::<usize>::from(site.range)).unwrap_or_default();
            text.match_indices(name)
                .filter_map(move |(at, _)| {
                    source.tree.atom_at(site.range.start() + TextSize::try_from(at).ok()?)
                })
                .filter(move |atom| atom.text() == name)
        })
    }

    /// Reports a use of a macro that a later form of the script defines.
    pub(super) fn check_macro_order(&mut self, keyword: &Syntax, binding: BindingId) {
        let place = keyword.span();
        let Some(defined) = self.unit.binding(binding).filter(|it| it.scope == 0).and_then(|it| it.form)
        else {
            return;
        };
        if defined.range.start() < place.range.end()
            || [place.source, defined.source] != [self.unit.sources[0]; 2]
            || !self.is_written_here(keyword)
            || self.top_kind(0) != BodyKind::Script
            || !matches!(self.dialect, Dialect::R6rs | Dialect::R7rs | Dialect::Unmarked)
            || self.unit.scopes[0].open
        {
            return;
        }
        let Some(source) = self.sources.get(&place.source) else { return };
        let holds_both =
            |form: Node<'_>| form.parent().is_some() && form.range().contains_range(defined.range);
        if !source.tree.node_at(place.range.start()).ancestors().any(holds_both) {
            self.report_early(
                place,
                keyword.name(),
                "move the macro above this form, which is expanded first",
            );
        }
    }

    /// Reports the variables that a body is certain to read before their definitions have run.
    pub(super) fn check_initialization(&mut self, statements: &[Statement], scope: u32) {
        let is_global = self.unit.scopes[scope].global;
        let is_judged = self.by_the_standard().is_some() || (self.dialect == Dialect::Unmarked && is_global);
        let Some(last) = statements.iter().rposition(|it| it.formals.is_some()) else { return };
        let statements = &statements[..=last];
        if !is_judged
            || !self.is_certain()
            || self.unit.scopes[scope].open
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
        let mut exprs: Vec<&Expr> = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            exprs.push(&statement.value);
            while let Some(expr) = exprs.pop() {
                self.steps += 1;
                match &expr.kind {
                    ExprKind::Variable(id)
                        if expr.written && defined_at.get(id).is_some_and(|at| *at >= index) =>
                    {
                        let variable = self
                            .unit
                            .binding(*id)
                            .filter(|it| !it.assigned && it.kind != BindingKind::Record);
                        // Where it also is imported, some implementations give that value first.
                        let name = variable
                            .map(|it| it.name.clone())
                            .filter(|it| !id.is_global() || self.unit.scopes.imported(scope, it).is_none());
                        self.report_early(
                            expr.span,
                            name.as_ref(),
                            "move the definition above this form, which runs first",
                        );
                    }
                    ExprKind::If(parts) => exprs.push(&parts[0]),
                    ExprKind::And(parts) | ExprKind::Or(parts) => exprs.extend(parts.first()),
                    ExprKind::Case(case) => exprs.push(&case.key),
                    ExprKind::Call(_)
                    | ExprKind::Block(_)
                    | ExprKind::Assign(..)
                    | ExprKind::Intrinsic(..) => {
                        expr.for_each_child(|child| exprs.push(child));
                    }
                    _ => {}
                }
            }
        }
    }

    fn report_early(&mut self, place: Span, name: Option<&Name>, help: &str) {
        if let Some(name) = name {
            let message = format!("`{name}` is used before it is defined");
            self.report(Diagnostic::new(Code::UseBeforeDefinition, place, message).with_help(help));
        }
    }
}

/// Judges by spelling, since the code is not expanded yet.
fn is_in_procedure(atom: Node<'_>) -> bool {
    atom.ancestors().any(|form| {
        let has_header = || form.children().nth(1).is_some_and(|header| !header.is_atom());
        form.head().is_some_and(|head| head.contains("lambda") || (head.contains("def") && has_header()))
    })
}
