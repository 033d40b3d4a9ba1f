//! The tree of scopes of one unit, and what each one binds.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{BindingId, Exports, Gapped, Key, LeftOut, Name, Scope, Segment, Shift, fingerprint, unordered};

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    scopes: Gapped<Frame>,
    /// How often the global scopes have changed.
    pub(crate) changes: usize,
    /// For each key, the scopes that bind it, in order of index.
    entries: FxHashMap<Key, SmallVec<[Entry; 1]>>,
    imports: FxHashMap<Scope, Imports>,
    /// The scopes that may bind more than is known.
    open: Vec<Scope>,
    /// The answers of [`Scopes::outer`] since the imports last changed, by top scope and hash.
    outer: FxHashMap<(Scope, u64), Option<BindingId>>,
    /// A fingerprint of the imports, once it has been asked for.
    imports_fingerprint: OnceLock<u64>,
    /// In an excerpt, the definitions that are missing here.
    pub(crate) left_out: Option<Box<LeftOut>>,
}

/// What is known of one scope, apart from its names.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Frame {
    /// A top scope is its own parent.
    pub(crate) parent: Scope,
    /// An ancestor, chosen so that any other is reached in logarithmically many steps.
    jump: Scope,
    depth: u32,
    pub(crate) top: Scope,
    /// The nearest scope, this one included, that `Scopes::seal` has closed to outer names, or else the file's.
    seal: Scope,
    /// Whether it lies outside every procedure and `let`.
    pub(crate) global: bool,
    /// Whether it is global, or would be if the code around it were not only guessed at.
    pub(crate) top_level: bool,
    /// Whether it may bind more than is known.
    pub(crate) open: bool,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Entry {
    pub(crate) scope: Scope,
    pub(crate) name: Name,
    pub(crate) binding: BindingId,
}

/// What a top scope imports. Tables are shared with their libraries, not copied.
#[derive(Clone, Debug, Default)]
pub(crate) struct Imports {
    /// What it sees without importing it. A later table hides an earlier one.
    pub(crate) base: Vec<Arc<Exports>>,
    /// A later set hides an earlier one, and all hide the base.
    pub(crate) sets: Vec<ImportTable>,
    /// Any name with one of these prefixes may come from a library that is not known.
    pub(crate) open_prefixes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ImportTable {
    pub(crate) table: Arc<Exports>,
    /// A fingerprint of the table.
    pub(crate) origin: u64,
    /// Changes to the table: names that are added, and with `None` names that are left out.
    pub(crate) changes: FxHashMap<Name, Option<BindingId>>,
}

impl Entry {
    /// Its term in [`Scopes::global_fingerprint`].
    pub(super) fn term(&self, key: Key) -> u64 {
        fingerprint(&(key, self))
    }
}

impl Scopes {
    pub(crate) fn add_top(&mut self) -> Scope {
        let index = self.next_index();
        self.changes += 1;
        self.scopes.push(Frame {
            parent: index,
            jump: index,
            depth: 0,
            top: index,
            seal: Scope::FILE,
            global: true,
            top_level: true,
            open: false,
        });
        index
    }

    pub(crate) fn add(&mut self, parent: Scope, global: bool) -> Scope {
        let above = self[parent];
        let far = self[above.jump];
        let even = above.depth - far.depth == far.depth - self[far.jump].depth;
        let jump = if even { far.jump } else { parent };
        self.changes += usize::from(global);
        self.scopes.push(Frame {
            parent,
            jump,
            depth: above.depth + 1,
            global,
            top_level: global,
            open: false,
            ..above
        });
        Scope(self.next_index().0 - 1)
    }

    /// A scope for code that may be left out of the program, and so binds nothing for other units.
    pub(crate) fn add_guessed(&mut self, parent: Scope) -> Scope {
        let scope = self.add(parent, false);
        self.scopes[scope.0].top_level = self[parent].top_level;
        scope
    }

    /// That of the last library or module, or else the file's.
    pub(crate) fn last_top(&self) -> Scope {
        self.imports.keys().copied().max().unwrap_or(Scope::FILE)
    }

    pub(crate) fn next_index(&self) -> Scope {
        Scope(self.scopes.end())
    }

    pub(crate) fn get(&self, scope: Scope) -> Option<&Frame> {
        self.scopes.get(scope.0)
    }

    pub(crate) fn open(&mut self, scope: Scope) {
        self.changes += usize::from(self[scope].global);
        if !std::mem::replace(&mut self.scopes[scope.0].open, true) {
            self.open.push(scope);
        }
    }

    /// Hides what is bound further out from a scope, and from those that are made inside it from now on.
    pub(crate) fn seal(&mut self, scope: Scope) {
        self.changes += usize::from(self[scope].global);
        self.scopes[scope.0].seal = scope;
    }

    /// Whether a name without marks is out of sight in `scope`, given the scope that binds it or none for an import.
    pub(crate) fn hides(&self, scope: Scope, binder: Option<Scope>) -> bool {
        self.get(scope).is_some_and(|scope| binder.unwrap_or(Scope::FILE) < scope.seal)
    }

    /// The scope and its ancestors, innermost first.
    pub(crate) fn chain(&self, scope: Scope) -> impl Iterator<Item = Scope> {
        let first = self.get(scope).map(|_| scope);
        std::iter::successors(first, |&scope| Some(self[scope].parent).filter(|parent| *parent != scope))
    }

    /// Binds a key in one scope, and gives what it meant there before.
    pub(crate) fn bind(
        &mut self,
        scope: Scope,
        key: Key,
        name: &Name,
        binding: BindingId,
    ) -> Option<BindingId> {
        self.changes += usize::from(self[scope].global);
        let entries = self.entries.entry(key).or_default();
        match entries.binary_search_by_key(&scope, |entry| entry.scope) {
            Ok(at) => Some(std::mem::replace(&mut entries[at].binding, binding)),
            Err(at) => {
                entries.insert(at, Entry { scope, name: name.clone(), binding });
                None
            }
        }
    }

    #[inline]
    fn entries_of(&self, key: Key) -> Option<&[Entry]> {
        self.left_out.iter().for_each(|it| it.want_name(key));
        self.entries.get(&key).map(|it| &it[..])
    }

    pub(crate) fn bound_in(&self, scope: Scope, key: Key) -> Option<BindingId> {
        let entries = self.entries_of(key)?;
        entries.binary_search_by_key(&scope, |entry| entry.scope).ok().map(|at| entries[at].binding)
    }

    /// The innermost entry for a key. The search alternately skips along the key's entries and up the
    /// ancestors, so neither deep nesting nor a much-used name makes it slow.
    pub(crate) fn find(&self, scope: Scope, key: Key) -> Option<&Entry> {
        self.find_among(scope, self.entries_of(key)?)
    }

    #[inline]
    fn find_among<'e>(&self, mut scope: Scope, mut entries: &'e [Entry]) -> Option<&'e Entry> {
        self.get(scope)?;
        loop {
            entries = &entries[..entries.partition_point(|entry| entry.scope <= scope)];
            let entry = entries.last()?;
            scope = self.ancestor_up_to(scope, entry.scope)?;
            if scope == entry.scope {
                return Some(entry);
            }
        }
    }

    pub(crate) fn encloses(&self, outer: Scope, inner: Scope) -> bool {
        self.ancestor_up_to(inner, outer) == Some(outer)
    }

    /// The innermost of a scope and its ancestors whose index is at most `bound`.
    fn ancestor_up_to(&self, mut scope: Scope, bound: Scope) -> Option<Scope> {
        while scope > bound {
            let Frame { parent, jump, .. } = self[scope];
            if parent == scope {
                return None;
            }
            scope = if jump > bound { jump } else { parent };
        }
        Some(scope)
    }

    pub(crate) fn imports(&self, top: Scope) -> Option<&Imports> {
        self.imports.get(&top)
    }

    pub(crate) fn imports_mut(&mut self, top: Scope) -> &mut Imports {
        self.changes += 1;
        (self.outer, self.imports_fingerprint) = Default::default();
        self.imports.entry(top).or_default()
    }

    /// What a name means in a scope by its imports, or else by its base. `note_import` gets the top scope of an imported
    /// name, but need not get it again when the name is asked for again.
    pub(crate) fn outer(
        &mut self,
        scope: Scope,
        name: &Name,
        note_import: impl FnOnce(Scope),
    ) -> Option<BindingId> {
        let top = self.get(scope)?.top;
        if let Some(known) = self.outer.get(&(top, name.hash_code())) {
            return *known;
        }
        let found =
            self.imported(top, name).inspect(|_| note_import(top)).or_else(|| self.in_base(top, name));
        *self.outer.entry((top, name.hash_code())).or_insert(found)
    }

    pub(crate) fn imported(&self, scope: Scope, name: &Name) -> Option<BindingId> {
        self.imports(self.get(scope)?.top)?.sets.iter().rev().find_map(|set| set.get(name))
    }

    pub(crate) fn in_base(&self, scope: Scope, name: &Name) -> Option<BindingId> {
        self.imports(self.get(scope)?.top)?.base.iter().rev().find_map(|table| table.get(name).copied())
    }

    /// What a spelling with these marks means in a scope, without regard to its contexts.
    pub(crate) fn lookup(&self, scope: Scope, name: &Name, marks: u64) -> Option<BindingId> {
        match self.find(scope, Key::new(name, marks)) {
            found if marks == 0 && self.hides(scope, found.map(|entry| entry.scope)) => None,
            Some(entry) => Some(entry.binding),
            None if marks == 0 => self.imported(scope, name).or_else(|| self.in_base(scope, name)),
            None => None,
        }
    }

    /// The same, but as quick as [`Scopes::outer`] once that has been asked.
    pub(crate) fn peek(&self, scope: Scope, name: &Name, marks: u64) -> Option<BindingId> {
        let is_outer = marks == 0 && self.entries_of(Key::new(name, 0)).is_none() && !self.hides(scope, None);
        let known =
            self.get(scope).filter(|_| is_outer).and_then(|it| self.outer.get(&(it.top, name.hash_code())));
        known.copied().unwrap_or_else(|| self.lookup(scope, name, marks))
    }

    /// What a written name means in a scope, and the scope that binds it. An excerpt need not have its definition.
    pub(crate) fn with_binder(&self, scope: Scope, name: &Name) -> Option<(BindingId, Option<Scope>)> {
        let key = Key::new(name, 0);
        let found =
            self.entries.get(&key).and_then(|it| self.find_among(scope, it)).map(|it| (it.binding, it.scope));
        let left_out =
            self.left_out.as_ref().filter(|it| self.get(scope).is_some_and(|own| own.top == it.dormant.top));
        match found.or_else(|| left_out.and_then(|it| Some((it.variable(key)?, it.dormant.top)))) {
            found if self.hides(scope, found.map(|(_, binder)| binder)) => None,
            Some((binding, binder)) => Some((binding, Some(binder))),
            None => self.imported(scope, name).or_else(|| self.in_base(scope, name)).map(|it| (it, None)),
        }
    }

    /// Whether a name that is not found in a scope may be bound there all the same.
    pub(crate) fn may_bind(&self, scope: Scope, name: &Name) -> bool {
        let prefixes =
            self.get(scope).and_then(|scope| self.imports(scope.top)).map(|all| &all.open_prefixes);
        prefixes.is_some_and(|prefixes| prefixes.iter().any(|prefix| name.starts_with(prefix.as_str())))
            || self.lies_in_open(scope)
    }

    /// A macro that recurs makes thousands of nested scopes, and few are open.
    fn lies_in_open(&self, scope: Scope) -> bool {
        match self.get(scope).is_some_and(|it| 16 * self.open.len() <= it.depth as usize) {
            true => self.open.iter().any(|it| self.encloses(*it, scope)),
            false => self.chain(scope).any(|it| self[it].open),
        }
    }

    /// Every wanted name that can be written in a scope, with how many scopes lie between. An imported name is
    /// one further out than the top scope.
    pub(crate) fn visible(
        &self,
        scope: Scope,
        is_wanted: &dyn Fn(&Name) -> bool,
    ) -> Vec<(Name, BindingId, u32)> {
        let Some(here) = self.get(scope) else { return Vec::new() };
        let mut found: FxHashMap<&Name, (BindingId, u32)> = FxHashMap::default();
        // Such a name means nothing else.
        let left_out = self.left_out.iter().flat_map(|it| it.names()).filter(|(name, _)| is_wanted(name));
        let is_in_sight = self.left_out.as_ref().is_some_and(|it| it.dormant.top == here.top)
            && !self.hides(scope, Some(here.top));
        found.extend(
            left_out.take_while(|_| is_in_sight).map(|(name, binding)| (name, (binding, here.depth))),
        );
        if let Some(imports) = self.imports(here.top).filter(|_| !self.hides(scope, None)) {
            let base =
                imports.base.iter().flat_map(|table| table.iter().map(|(name, binding)| (name, *binding)));
            let all = base.chain(imports.sets.iter().flat_map(ImportTable::iter));
            found.extend(
                all.filter(|(name, _)| is_wanted(name))
                    .map(|(name, binding)| (name, (binding, here.depth + 1))),
            );
        }
        for (&key, _) in
            self.entries.iter().filter(|(_, all)| all.first().is_some_and(|it| is_wanted(&it.name)))
        {
            if let Some(entry) = self.find(scope, key).filter(|entry| key == Key::new(&entry.name, 0))
                && !self.hides(scope, Some(entry.scope))
            {
                found.insert(&entry.name, (entry.binding, here.depth - self[entry.scope].depth));
            }
        }
        found.into_iter().map(|(name, (binding, distance))| (name.clone(), binding, distance)).collect()
    }

    /// Every spelling that some scope binds or imports, perhaps several times, and whether a global scope does.
    pub(crate) fn all_names(&self) -> impl Iterator<Item = (&Name, bool)> {
        let imports = self.imports.values();
        let base = imports.clone().flat_map(|it| &it.base).flat_map(|table| table.keys());
        let sets = imports.flat_map(|it| &it.sets).flat_map(|set| set.table.keys().chain(set.changes.keys()));
        let is_global = |entries: &[Entry]| entries.iter().any(|it| self[it.scope].global);
        let bound = self.entries.values().filter_map(move |it| Some((&it.first()?.name, is_global(it))));
        let left_out =
            self.left_out.iter().flat_map(|it| it.names().map(|(name, _)| name).chain(it.hidden_names()));
        bound.chain(base.chain(sets).chain(left_out).map(|name| (name, true)))
    }

    /// Whether a scope may bind names that are not known.
    pub(crate) fn is_open(&self, scope: Scope) -> bool {
        let imports = self.get(scope).and_then(|scope| self.imports(scope.top));
        imports.is_some_and(|it| !it.open_prefixes.is_empty()) || self.lies_in_open(scope)
    }

    /// Covers every lookup from a global scope. It is a sum with a term for each name.
    pub(crate) fn global_fingerprint(&self) -> u64 {
        let entries =
            self.entries.iter().flat_map(|(key, entries)| entries.iter().map(move |entry| (key, entry)));
        let frames = unordered(self.scopes.iter().filter(|(_, scope)| scope.global));
        let names =
            entries.filter(|(_, entry)| self[entry.scope].global).map(|(key, entry)| entry.term(*key));
        names.fold(fingerprint(&(frames, self.imports_fingerprint())), u64::wrapping_add)
    }

    /// Covers every lookup of a name that no scope binds.
    pub(crate) fn imports_fingerprint(&self) -> u64 {
        let all = self.imports.iter().map(|(top, imports)| {
            let sets: Vec<_> = imports.sets.iter().map(|set| (set.origin, unordered(&set.changes))).collect();
            let base: Vec<usize> = imports.base.iter().map(|table| table.len()).collect();
            (top, base, sets, &imports.open_prefixes)
        });
        *self.imports_fingerprint.get_or_init(|| unordered(all))
    }

    /// Whether no scope binds a key, and no lookup so far would give another answer if this scope did.
    pub(crate) fn is_unheard_of(&self, scope: Scope, key: Key, name: &Name) -> bool {
        self.entries_of(key).is_none()
            && !self.hides(scope, None)
            && !self.outer.contains_key(&(self[scope].top, name.hash_code()))
    }

    pub(crate) fn reserve(&mut self, names: usize) {
        self.entries.reserve(names);
    }

    /// The innermost global scope around one.
    pub(crate) fn global_around(&self, scope: Scope) -> Scope {
        self.chain(scope).find(|it| self[*it].global).unwrap_or(Scope::FILE)
    }

    /// What the local scopes bind.
    pub(crate) fn local_entries(&self) -> impl Iterator<Item = (Key, &Entry)> {
        let all = self.entries.iter().flat_map(|(key, entries)| entries.iter().map(|it| (*key, it)));
        all.filter(|(_, entry)| !self[entry.scope].global)
    }

    /// Leaves a gap for the scopes of a reused form.
    pub(crate) fn skip(&mut self, count: u32) {
        self.scopes.skip(count);
    }

    /// Adds the scopes of a reused form.
    pub(crate) fn copy(&mut self, segment: &Segment, shift: &Shift) {
        for it in &segment.frames {
            let [parent, jump, seal] = [it.parent, it.jump, it.seal].map(|scope| shift.scope(scope));
            self.push(Frame { parent, jump, seal, ..*it });
        }
        for (key, entry) in &segment.entries {
            self.bind(shift.scope(entry.scope), *key, &entry.name, shift.id(entry.binding));
        }
    }

    fn push(&mut self, frame: Frame) {
        let scope = Scope(self.scopes.push(frame));
        self.open.extend(frame.open.then_some(scope));
    }

    /// A copy with the segments in its gaps, each from its first scope on.
    pub(crate) fn filled<'s>(&self, gaps: impl Iterator<Item = (Scope, &'s Segment, &'s Shift)>) -> Scopes {
        let mut all =
            Scopes { entries: self.entries.clone(), imports: self.imports.clone(), ..Scopes::default() };
        let mut own = self.scopes.iter().peekable();
        for (start, segment, shift) in gaps {
            while let Some((_, frame)) = own.next_if(|(index, _)| *index < start.0) {
                all.push(*frame);
            }
            all.copy(segment, shift);
        }
        own.for_each(|(_, frame)| all.push(*frame));
        all
    }

    pub(crate) fn shrink(&mut self) {
        self.scopes.shrink();
        self.entries.shrink_to_fit();
        self.outer = FxHashMap::default();
    }
}

impl std::ops::Index<Scope> for Scopes {
    type Output = Frame;

    fn index(&self, scope: Scope) -> &Frame {
        &self.scopes[scope.0]
    }
}

impl ImportTable {
    pub(crate) fn whole(table: Arc<Exports>, origin: u64) -> ImportTable {
        ImportTable { table, origin, changes: FxHashMap::default() }
    }

    pub(crate) fn get(&self, name: &Name) -> Option<BindingId> {
        self.changes.get(name).copied().unwrap_or_else(|| self.table.get(name).copied())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Name, BindingId)> {
        let kept = self.table.iter().filter(|(name, _)| !self.changes.contains_key(*name));
        let added = self.changes.iter().filter_map(|(name, binding)| Some((name, (*binding)?)));
        kept.map(|(name, binding)| (name, *binding)).chain(added)
    }

    /// An upper bound on the number of names.
    pub(crate) fn size(&self) -> usize {
        self.table.len() + self.changes.len()
    }
}

#[cfg(test)]
mod tests;
