//! Reports unbound identifiers. That waits until the end, when it is known which scopes are open.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{At, BodyKind, Expander};
use crate::dialect::is_foreign_name;
use crate::forms::base_types;
use crate::meaning::Meaning;
use crate::sandbox::Sandbox;
use crate::syntax::Syntax;
use crate::{BindingKind, Builtin, Code, Diagnostic, Dialect, Family, Name, Role, Severity};

pub(super) struct Unbound {
    form: Syntax,
    scope: u32,
    role: Role,
    at: At,
}

/// How many distinct names of one unit get a search for what was meant.
const MOST_SEARCHES: usize = 50;

impl Expander<'_> {
    pub(crate) fn note_unbound(&mut self, form: &Syntax, scope: u32, role: Role) {
        if !self.is_previewing() {
            self.lints.unbound.push(Unbound { form: form.clone(), scope, role, at: self.at });
        }
    }

    pub(crate) fn note_unknown_ftype(&mut self, form: &Syntax, scope: u32) {
        if self.is_certain() {
            self.lints.unknown_ftypes.push(Unbound {
                form: form.clone(),
                scope,
                role: Role::Read,
                at: self.at,
            });
        }
    }

    /// These are warnings, since new versions of Chez Scheme add base types.
    pub(super) fn report_unknown_ftypes(&mut self) {
        for (index, Unbound { form, scope, at, .. }) in
            std::mem::take(&mut self.lints.unknown_ftypes).into_iter().enumerate()
        {
            let Some(identifier) = form.as_identifier() else { continue };
            let name = &identifier.name;
            if at.damaged
                || self.named_ftype(&form, scope).is_some()
                || self.unit.scopes.chain(scope).any(|scope| self.lints.may_have_definitions(scope))
                || self.may_be_bound(identifier, self.scope_id(scope))
            {
                continue;
            }
            let base = base_types().find(|base| {
                index < MOST_SEARCHES && name.len() < 100 && strsim::osa_distance(base, name) == 1
            });
            let is_spelt_here = self.is_written_here(&form);
            let place = if is_spelt_here { form.span() } else { at.site };
            let mut diagnostic =
                Diagnostic::new(Code::UnboundIdentifier, place, format!("`{name}` is not a foreign type"));
            diagnostic.help =
                Some(base.map_or("define it with `define-ftype`, or import it".into(), |base| {
                    format!("did you mean `{base}`?")
                }));
            diagnostic.suggestion = base.filter(|_| is_spelt_here).map(Name::new);
            self.lints.pending.push((diagnostic.about(name).at_most(Severity::Warning), at.under));
        }
    }

    /// Gives for each unbound identifier whether, as an operator, it may have been meant as a macro, or
    /// lies under one that may. What else is wrong with its operands is then not known.
    pub(super) fn report_unbound(&mut self) -> Vec<bool> {
        let mut doubts: Vec<bool> = Vec::new();
        let mut searches = FxHashMap::default();
        // Operands that are no expressions give a macro away, however its name is spelt.
        let invalid = self.lints.pending.iter().filter(|(it, _)| it.code == Code::InvalidSyntax);
        let mut odd: FxHashSet<usize> = FxHashSet::default();
        for (_, under) in invalid {
            let operators = std::iter::successors(*under, |index| self.lints.unbound[*index].at.under);
            operators.take_while(|index| odd.insert(*index)).for_each(drop);
        }
        for unbound in std::mem::take(&mut self.lints.unbound) {
            let is_hidden = unbound.at.under.is_some_and(|operator| doubts.get(operator) == Some(&true));
            let is_call = self.nested(|this| {
                this.at = unbound.at;
                this.settle_unbound(&unbound, is_hidden, &mut searches)
            });
            doubts.push(is_hidden || !is_call || odd.contains(&doubts.len()));
        }
        doubts
    }

    /// Whether the identifier is, or was probably meant to be, a variable.
    fn settle_unbound(
        &mut self,
        it: &Unbound,
        is_hidden: bool,
        searches: &mut FxHashMap<Name, Option<(Name, bool)>>,
    ) -> bool {
        let Some(identifier) = it.form.as_identifier() else { return false };
        let name = &identifier.name;
        if let Some(binding) = self.resolve(&it.form, it.scope) {
            // An assignment that was expanded before its variable's definition is missing from the core tree.
            if it.role == Role::Write {
                self.mark_assigned(binding);
                self.refer_weakly(&it.form, binding, it.role);
                return true;
            }
            self.refer(&it.form, binding, it.role);
            return matches!(self.meaning(binding), Meaning::Variable(_));
        }
        self.lints.has_guessed_features |= it.role == Role::Call && is_foreign_name(name);
        let is_definer = it.role == Role::Call && name.starts_with("def");
        if is_hidden
            || !self.is_certain()
            || (!is_definer
                && self.unit.scopes.chain(it.scope).any(|scope| self.lints.may_have_definitions(scope)))
            || self.may_be_bound(identifier, self.scope_id(it.scope))
        {
            return false;
        }
        if searches.len() < MOST_SEARCHES && !searches.contains_key(name) {
            searches.insert(name.clone(), self.near_spelling(name, it.scope));
        }
        let near = searches.get(name).cloned().flatten();
        let exporter = self.builtin_exporter(name);
        let is_spelt_here =
            identifier.made.is_none() && self.is_own(it.form.span()) && !it.form.span().range.is_empty();
        if !is_spelt_here && self.sandbox.as_ref().is_some_and(Sandbox::has_made_up_answers) {
            return false;
        }
        let mut diagnostic = match is_spelt_here {
            true => Diagnostic::new(
                Code::UnboundIdentifier,
                it.form.span(),
                format!("`{name}` is not bound here"),
            ),
            false => Diagnostic::new(
                Code::UnboundIdentifier,
                it.at.site,
                format!("this expands to `{name}`, which is not bound"),
            ),
        };
        diagnostic.help = Some(match (exporter, &near) {
            (Some((library, _)), _) => format!("exported by ({library}), which is not imported"),
            (None, Some((near, _))) => format!("did you mean `{near}`?"),
            (None, None) => "define it, or import a library that exports it".into(),
        });
        diagnostic.suggestion = near.as_ref().filter(|_| is_spelt_here).map(|(near, _)| near.clone());
        let is_checked_early = (self.dialect.is_strict() || (self.dialect == Dialect::R7rs && is_spelt_here))
            && self.top_kind(it.scope) != BodyKind::Script;
        let diagnostic = diagnostic.about(name).at_most(if is_checked_early {
            Severity::Error
        } else {
            Severity::Warning
        });
        self.lints.pending.push((diagnostic, None));
        exporter
            .map(|(_, is_variable)| is_variable)
            .or(near.map(|(_, is_variable)| is_variable))
            .unwrap_or(false)
    }

    /// The closest name in scope that is a slip of the fingers away, and whether it is a variable.
    fn near_spelling(&mut self, name: &Name, scope: u32) -> Option<(Name, bool)> {
        let allowed = match name.chars().count() {
            0..=2 | 100.. => return None,
            3..=5 => 1,
            _ => 2,
        };
        let candidates = self.unit.scopes.visible(scope, name.may_be_within(allowed)).into_iter();
        let scored = candidates
            .map(|(it, binding, distance)| (strsim::osa_distance(&it, name), distance, it, binding));
        let (_, _, near, binding) = scored.filter(|(slips, ..)| *slips <= allowed).min()?;
        Some((near, matches!(self.meaning(binding), Meaning::Variable(_))))
    }

    /// The built-in library to import for a name, and whether the name is a variable.
    fn builtin_exporter(&self, name: &Name) -> Option<(&'static str, bool)> {
        let family = match self.dialect {
            Dialect::R6rs => Family::Chez,
            Dialect::R7rs | Dialect::Unmarked => Family::R7rs,
            _ => return None,
        };
        let rank = |library: &&str| {
            ["rnrs", "scheme r5rs", "chezscheme", "scheme"].iter().position(|wide| wide == library)
        };
        let rows = family.builtins().iter().filter(|row| row.name() == name);
        let exporters =
            rows.flat_map(|row: &Builtin| row.libraries().map(|it| (it, row.kind() != BindingKind::Macro)));
        exporters.min_by_key(|(library, _)| (rank(library), library.len()))
    }
}
