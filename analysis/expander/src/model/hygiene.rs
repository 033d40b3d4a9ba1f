//! Identifiers, and how macros keep their names apart from their users'.
//!
//! Each macro step has a fresh [`Mark`]. An identifier that the step introduces gains a [`Context`] with
//! that mark and the scope of its template; identifiers that pass through are untouched. A binder binds
//! a spelling with its marks. A lookup that finds no such binder drops the newest context and goes on in
//! that context's scope.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::{Name, ScopeId, Span, mix};

/// The part of a made name, such as the `x` of `point-x`, that is the spelling of a written identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamePart {
    /// The written identifier.
    pub written: Span,
    /// The bytes of the made name that repeat it.
    pub bytes: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Identifier {
    pub(crate) name: Name,
    pub(crate) context: Option<Arc<Context>>,
    /// Present if the name was computed. The identifier's span is then that of what it was made from.
    pub(crate) made: Option<Arc<Vec<NamePart>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mark(pub(crate) u64);

/// A spelling with its marks: what a binder binds. Equal keys are `bound-identifier=?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub(crate) u64);

#[derive(Debug)]
pub(crate) struct Context {
    /// A hash of all marks so far; 0 for none.
    pub(crate) marks: u64,
    pub(crate) scope: ScopeId,
    pub(crate) parent: Option<Arc<Context>>,
    /// For an identifier kept from an earlier use: the first scope that the present use creates.
    /// Only that scope and later ones may capture it.
    pub(crate) captured_from: Option<ScopeId>,
}

impl Context {
    /// The context of an identifier with context `parent` that a template in `scope` introduces.
    pub(crate) fn introduced(parent: Option<&Arc<Context>>, mark: Mark, scope: ScopeId) -> Arc<Context> {
        let marks = mix(marks_of(parent), mark.0);
        Arc::new(Context { marks, scope, parent: parent.cloned(), captured_from: None })
    }

    /// The context of an identifier that was the input of an earlier use, in `scope`, and was kept in
    /// compile-time state. It gains no mark.
    pub(crate) fn kept(parent: Option<&Arc<Context>>, scope: ScopeId, next_scope: ScopeId) -> Arc<Context> {
        let marks = marks_of(parent);
        Arc::new(Context { marks, scope, parent: parent.cloned(), captured_from: Some(next_scope) })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut context) = next.and_then(Arc::into_inner) {
            next = context.parent.take();
        }
    }
}

pub(crate) fn marks_of(context: Option<&Arc<Context>>) -> u64 {
    context.map_or(0, |context| context.marks)
}

impl Key {
    pub(crate) fn new(name: &Name, marks: u64) -> Key {
        Key(name.hash_code() ^ marks)
    }
}

impl Identifier {
    /// An identifier as the reader gives it.
    pub(crate) fn plain(name: Name) -> Identifier {
        Identifier { name, context: None, made: None }
    }

    pub(crate) fn marks(&self) -> u64 {
        marks_of(self.context.as_ref())
    }

    pub(crate) fn key(&self) -> Key {
        Key::new(&self.name, self.marks())
    }

    pub(crate) fn with_context(&self, context: Option<Arc<Context>>) -> Identifier {
        Identifier { name: self.name.clone(), context, made: self.made.clone() }
    }

    pub(crate) fn contexts(&self) -> impl Iterator<Item = &Arc<Context>> {
        std::iter::successors(self.context.as_ref(), |context| context.parent.as_ref())
    }
}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.made.is_some()).hash(state);
        for context in self.contexts() {
            (context.marks, context.scope, context.captured_from).hash(state);
        }
    }
}
