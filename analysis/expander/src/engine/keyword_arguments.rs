//! Learns which keywords each procedure takes.

use std::sync::Arc;

use super::Expander;
use crate::model::*;

/// How many of a class's ancestors give it keywords.
const MOST_CLASSES: usize = 32;

impl Expander<'_> {
    /// Notes that a keyword names a parameter: the one that is written beside it, or else the one of its name.
    pub(crate) fn name_by_keyword(&mut self, variable: BindingId, written: Option<&Syntax>) -> Name {
        let written = written.and_then(|it| Some((it.as_keyword()?, it.span())));
        let own = self.unit.binding(variable).map(|it| &it.name);
        let keyword = written.map(|(name, _)| name).or(own).cloned().unwrap_or_else(|| Name::new(""));
        let written = written.map(|(_, span)| span);
        let parameter = KeywordParameter { variable, keyword: keyword.clone(), written, procedure: None };
        self.unit.keyword_parameters.insert(variable, parameter);
        keyword
    }

    /// Notes the keywords of the procedure that a variable is bound to.
    pub(super) fn note_keywords(&mut self, variable: BindingId, clauses: &[Clause]) {
        let Some(procedure) = keywords_of_clauses(Some(variable), clauses) else { return };
        self.unit.keyword_procedures.insert(variable, procedure);
        for (index, clause) in clauses.iter().enumerate() {
            for (id, _) in &clause.optional {
                self.unit
                    .keyword_parameters
                    .entry(*id)
                    .and_modify(|it| it.procedure = Some((variable, index)));
            }
        }
    }

    /// Notes the keywords that initialize the slots of a class. Each is the binder of a parameter that nothing else names.
    pub(crate) fn note_init_keywords(
        &mut self,
        class: BindingId,
        written: &[&Syntax],
        supers: &[Syntax],
        scope: Scope,
    ) {
        self.reuse.spoil();
        let (inner, mut keywords) = (self.local_scope(scope), Vec::new());
        for (form, name) in written.iter().filter_map(|it| Some((it, it.as_keyword()?))) {
            let variable = self.add_binding(name.clone(), 0, inner, BindingKind::Parameter);
            self.unit.binding_mut(variable).into_iter().for_each(|it| it.span = Some(form.span()));
            keywords.push(self.name_by_keyword(variable, Some(form)));
            self.unit.keyword_parameters.entry(variable).and_modify(|it| it.procedure = Some((class, 0)));
        }
        let own = Parameters {
            required: 0,
            optional: 0,
            keywords: keywords.into(),
            takes_rest: false,
            takes_other_keywords: true,
            is_either_way: false,
        };
        let (mut classes, mut clauses) = (vec![class], vec![Arc::new(own)]);
        for parent in supers {
            let Some(parent) = self.resolve(parent, scope).and_then(|it| self.keywords_of(it)) else {
                continue;
            };
            for (ancestor, clause) in parent.classes.iter().zip(&parent.clauses) {
                if classes.len() < MOST_CLASSES && !classes.contains(ancestor) {
                    classes.push(*ancestor);
                    clauses.push(clause.clone());
                }
            }
        }
        let procedure =
            KeywordProcedure { variable: Some(class), clauses: clauses.into(), classes: classes.into() };
        self.unit.keyword_procedures.insert(class, Arc::new(procedure));
    }

    /// The keywords of a variable of any unit, unless this one assigns it.
    pub(super) fn keywords_of(&mut self, id: BindingId) -> Option<Arc<KeywordProcedure>> {
        let procedure = self.read(id.unit, || Read::Meaning(id))?.keyword_procedure(id)?.clone();
        self.notes.assignments.iter().all(|(assigned, _)| *assigned != id).then_some(procedure)
    }
}

pub(super) fn keywords_of_clauses(
    variable: Option<BindingId>,
    clauses: &[Clause],
) -> Option<Arc<KeywordProcedure>> {
    clauses.iter().filter_map(|it| it.parameters.as_ref()).find(|it| it.has_keywords())?;
    let clauses = clauses.iter().map(|it| it.parameters.clone()).collect::<Option<_>>()?;
    Some(Arc::new(KeywordProcedure { variable, clauses, classes: Box::default() }))
}
