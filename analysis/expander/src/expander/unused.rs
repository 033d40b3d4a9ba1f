//! Finds the bindings and imports that nothing uses.

use rustc_hash::FxHashSet;

use super::{BodyKind, Expander};
use crate::meaning::Meaning;
use crate::tree::{Expr, ExprKind};
use crate::{Code, Diagnostic, Dialect, Name, Span};

impl Expander<'_> {
    pub(super) fn check_unused(&mut self) {
        let (obscure, renamable) = (self.obscure_scopes(), self.renamable_names());
        let bindings = self.unused_bindings(&obscure, &renamable);
        self.report_unused(bindings, &obscure, renamable);
    }

    /// The scopes whose names some code that is not understood can see.
    fn obscure_scopes(&self) -> FxHashSet<u32> {
        let mut all = FxHashSet::default();
        for &scope in self.lints.obscure.iter().chain(&self.lints.suspected) {
            self.unit.scopes.chain(scope).take_while(|scope| all.insert(*scope)).for_each(drop);
        }
        all
    }

    fn report_unused(
        &mut self,
        bindings: Vec<(Diagnostic, Option<usize>)>,
        obscure: &FxHashSet<u32>,
        mut kept: FxHashSet<Name>,
    ) {
        let mut imports = self.unused_imports(obscure, &kept);
        if bindings.is_empty() && imports.is_empty() {
            return;
        }
        let named = bindings.iter().map(|(it, _)| it).chain(&imports).filter_map(|it| it.name.clone());
        let whole =
            self.lints.imports.iter().filter(|import| imports.iter().any(|it| it.span == import.span));
        let suspects: Vec<Name> =
            named.chain(whole.flat_map(|it| it.set.iter()).map(|(name, _)| name.clone())).collect();
        let suspects: FxHashSet<&str> = suspects.iter().map(Name::as_str).collect();
        let discarded = self.discarded_names(|name| suspects.contains(name));
        let is_unused =
            |(it, _): &(Diagnostic, _)| it.name.as_ref().is_none_or(|name| !discarded.contains(name));
        self.lints.pending.extend(bindings.into_iter().filter(is_unused));
        if !discarded.is_empty() {
            kept.extend(discarded);
            imports = self.unused_imports(obscure, &kept);
        }
        self.lints.pending.extend(imports.into_iter().map(|diagnostic| (diagnostic, None)));
    }

    fn unused_bindings(
        &mut self,
        obscure: &FxHashSet<u32>,
        renamable: &FxHashSet<Name>,
    ) -> Vec<(Diagnostic, Option<usize>)> {
        let mut unused = Vec::new();
        let used: FxHashSet<Span> = self
            .unit
            .bindings()
            .filter(|(_, it)| it.used && it.written)
            .filter_map(|(_, it)| it.span)
            .collect();
        for (id, under) in std::mem::take(&mut self.lints.watched) {
            // s7 itself reads variables such as `+documentation+`.
            let is_exempt = |name: &str| {
                name.starts_with('_')
                    || (self.dialect == Dialect::S7 && name.starts_with('+') && name.ends_with('+'))
            };
            let Some(binding) = self.unit.binding(id).filter(|it| it.written && !is_exempt(&it.name)) else {
                continue;
            };
            let Some(span) =
                binding.span.filter(|span| !used.contains(span) && !obscure.contains(&binding.scope))
            else {
                continue;
            };
            let name = &binding.name;
            let diagnostic = match (id.is_global(), self.top_kind(binding.scope)) {
                (false, _) => {
                    Diagnostic::new(Code::UnusedLocalVariable, span, format!("`{name}` is never used"))
                        .with_help("remove it, or start its name with `_`")
                }
                _ if renamable.contains(name) => continue,
                (true, BodyKind::Library) if self.by_the_standard().is_some() => Diagnostic::new(
                    Code::UnusedDefinition,
                    span,
                    format!("`{name}` is neither used nor exported"),
                )
                .with_help("export it, or remove it"),
                (true, BodyKind::Program) => {
                    Diagnostic::new(Code::UnusedDefinition, span, format!("`{name}` is never used"))
                        .with_help("remove it, or start its name with `_`")
                }
                _ => continue,
            };
            unused.push((diagnostic.about(name), under));
        }
        unused
    }

    /// The quoted symbols of a unit with a procedural macro, which may make identifiers of them when it is used.
    fn renamable_names(&self) -> FxHashSet<Name> {
        let transformers = self.unit.bindings().filter_map(|(_, binding)| match &binding.meaning {
            Meaning::Transformer(transformer) => Some(&*transformer.code),
            _ => None,
        });
        let mut exprs: Vec<&Expr> = transformers.collect();
        if !exprs.is_empty() {
            exprs.extend(self.unit.core.definitions.values().map(|definition| &*definition.value));
        }
        let (mut data, mut names) = (Vec::new(), FxHashSet::default());
        while let Some(expr) = exprs.pop() {
            if let ExprKind::Constant(constant) = &expr.kind {
                data.push(&constant.0);
            }
            expr.for_each_child(|child| exprs.push(child));
        }
        // Macros can make data that share their parts, and so are far larger than they look.
        for _ in 0..crate::limits::OUTPUT_SIZE {
            let Some(datum) = data.pop() else { break };
            names.extend(datum.name().cloned());
            data.extend(datum.parts());
        }
        names
    }

    fn unused_imports(&self, obscure: &FxHashSet<u32>, kept: &FxHashSet<Name>) -> Vec<Diagnostic> {
        let mut unused = Vec::new();
        for import in self.lints.imports.iter().filter(|it| !obscure.contains(&it.top)) {
            let is_used = |name: &Name| {
                self.lints.used_imports.contains(&(import.top, name.hash_code())) || kept.contains(name)
            };
            for (name, span) in import.listed.iter().filter(|(name, _)| !is_used(name)) {
                let diagnostic = Diagnostic::new(
                    Code::UnusedImport,
                    *span,
                    format!("`{name}` is imported but never used"),
                );
                unused.push(diagnostic.about(name).with_help("remove it from the import"));
            }
            if import.listed.is_empty()
                && import.set.iter().next().is_some()
                && !import.set.iter().any(|(name, _)| is_used(name))
            {
                let label = &import.label;
                let help = format!("remove the import, or write `(only {label})` to keep it for its effects");
                unused.push(
                    Diagnostic::new(Code::UnusedImport, import.span, format!("nothing from {label} is used"))
                        .with_help(help),
                );
            }
        }
        unused
    }
}
