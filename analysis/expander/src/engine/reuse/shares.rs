//! Lets several threads make the records of a long file. Each expands a *share*: the file without the values of the
//! variables that the others see to. Together they are like the result for an earlier text, so replaying them is as safe.

use scheme_document::{Node, SyntaxTree, TextRange};

use super::finish::changed_variables;
use crate::engine::Expander;
use crate::model::*;

/// The forms that one share leaves to the others, in order.
#[derive(Default)]
pub(crate) struct Share(Vec<TextRange>);

impl Share {
    /// Empty unless three quarters of the text define variables other than procedures. Each share has to expand all
    /// procedures, to judge the calls of them. This goes by spelling, and only speed rests on it.
    pub(crate) fn all(tree: &SyntaxTree, count: usize) -> Vec<Share> {
        let is_shared = |form: &Node| {
            let operator = form.children().nth(2).and_then(Node::head);
            form.children().nth(1).is_some_and(Node::is_atom)
                && operator.is_some_and(|it| !it.contains("lambda"))
        };
        let forms = Vec::from_iter(tree.root().children().filter(is_shared).map(Node::range));
        let bytes: usize = forms.iter().map(|it| usize::from(it.len())).sum();
        if count < 2 || 4 * bytes < 3 * tree.text().len() {
            return Vec::new();
        }
        let owner = |form: &TextRange| usize::from(form.start()) * count / tree.text().len();
        (0..count)
            .map(|index| Share(forms.iter().copied().filter(|it| owner(it) != index).collect()))
            .collect()
    }
}

impl Expander<'_> {
    pub(crate) fn sharing(mut self, share: Share) -> Self {
        self.reuse.share = share;
        self
    }

    /// Whether some code that waits is another share's. Its form then gets no record.
    pub(in crate::engine) fn leave_to_other_share(&self, code: usize) -> bool {
        let Share(others) = &self.reuse.share;
        let owner = self.reuse.pieces.get(code).filter(|_| !others.is_empty()).and_then(|(form, _)| *form);
        let is_others = |place: Span| {
            place.source == self.source.id
                && others.binary_search_by_key(&place.range.start(), |it| it.start()).is_ok()
        };
        let form = owner.map(|it| &self.reuse.forms[it]).filter(|it| is_others(it.id.span));
        form.filter(|_| self.deferred.site(code).is_some()).inspect(|it| it.is_spoilt.set(true)).is_some()
    }
}

impl Unit {
    /// Adds those records of another share that would have been the same in this one. `None` if transformers keep state,
    /// which each share has found different.
    pub(crate) fn with_share(mut self, other: Unit) -> Option<Unit> {
        let changed = changed_variables(&other, &self);
        let (memo, more) = (self.memo.as_mut()?, other.memo?);
        let is_rival = |it: &Dependency| {
            let own = self.dependencies.iter().find(|own| own.unit == it.unit);
            own.is_some_and(|own| !std::sync::Arc::ptr_eq(&own.version, &it.version))
        };
        if memo.has_state
            || more.has_state
            || memo.assigned_imports != more.assigned_imports
            || other.dependencies.iter().any(is_rival)
        {
            return None;
        }
        for record in more.records.into_iter().flatten() {
            if memo.record(record.id.seed).is_none() && !record.rests_on(&changed) {
                memo.add(record);
            }
        }
        for it in other.dependencies {
            match self.dependencies.binary_search_by_key(&it.unit, |own| own.unit) {
                Ok(at) => self.dependencies[at].add(&it),
                Err(at) => self.dependencies.insert(at, it),
            }
        }
        Some(self)
    }
}
