//! Refuses the renames that break code where environments are values and some names are constants, as in s7.

use scheme_document::Node;
use scheme_expander::{Span, Unit};

use super::Attempt;
use super::plan::Planner;
use crate::features::library_name::is_data;
use crate::features::reflection::is_reflective;
use crate::features::written_name::is_constant;

impl Planner<'_, '_> {
    pub(super) fn check_environments(&self) -> Attempt<()> {
        let mut units = self.program.units.iter().filter(|unit| unit.profile().first_class_environments);
        units.try_for_each(|unit| self.check_constants(unit).and_then(|()| self.check_reflection(unit)))
    }

    fn check_constants(&self, unit: &Unit) -> Attempt<()> {
        let is_declared = |name: &str| {
            let namesakes = unit.bindings().filter(|(id, it)| id.is_global() && it.name().as_str() == name);
            let mut definers = namesakes.filter_map(|(_, it)| self.program.node(it.form()?)?.head());
            definers.any(|it| it == "define-constant")
        };
        let changes = self.changes.iter().filter(|(span, new)| {
            unit.sources().contains(&span.source) && self.program.spelling(**span).as_ref() != Some(*new)
        });
        let mut names: Vec<&String> = changes.map(|(_, new)| new).collect();
        names.sort();
        names.dedup();
        match names.into_iter().find(|name| is_constant(name, unit.profile()) || is_declared(name)) {
            Some(name) => Err(format!("`{name}` is a constant in s7, so it cannot be bound")),
            None => Ok(()),
        }
    }

    /// Such code can see any local variable in scope. A top-level one counts only where its name is quoted nearby.
    fn check_reflection(&self, unit: &Unit) -> Attempt<()> {
        let renamed: Vec<_> =
            self.renamed.keys().filter_map(|id| self.program.snapshot.symbol(*id)).collect();
        for statement in unit.statements() {
            let reflections = statement.value.descendants().filter(|it| is_reflective(unit, it));
            let places: Vec<Span> = reflections.map(|it| it.span).collect();
            let form = self.program.node(statement.value.span).filter(|_| !places.is_empty());
            let is_quoted = |name: &str| {
                form.into_iter().flat_map(Node::descendants).any(|it| it.text() == name && is_data(it))
            };
            let exposed = renamed.iter().filter(|it| {
                if it.id.is_global() { is_quoted(&it.name) } else { it.id.unit() == Some(unit.id()) }
            });
            let exposed: Vec<_> = exposed.map(|it| it.id).collect();
            for place in places.into_iter().filter(|_| !exposed.is_empty()) {
                let visible = unit.names_at(place.source, place.range.start());
                if let Some(it) = visible.iter().find(|it| exposed.contains(&it.binding)) {
                    let place = self.describe(place);
                    return Err(format!("the code at {place} can look `{}` up by its name", it.name));
                }
            }
        }
        Ok(())
    }
}
