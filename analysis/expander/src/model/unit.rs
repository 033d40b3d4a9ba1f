//! The result of expanding a file.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};
use scheme_dialects::{Profile, TopLevel};
use scheme_document::{CommentKind, Node, SyntaxTree, TextRange, TextSize};

use super::*;

/// All that is known of one file and the files that it includes. Immutable, and shared between threads.
#[derive(Debug)]
pub struct Unit {
    pub(crate) id: UnitId,
    pub(crate) profile: Arc<Profile>,
    pub(crate) top_level: TopLevel,
    pub(crate) sources: Vec<SourceId>,
    /// The gaps here and in `scopes` are filled from `reused`.
    pub(crate) locals: Gapped<Binding>,
    pub(crate) globals: FxHashMap<u32, Binding>,
    pub(crate) labels: FxHashMap<u32, Binding>,
    pub(crate) scopes: Scopes,
    pub(crate) libraries: Vec<Library>,
    pub(crate) imports: Vec<Import>,
    pub(crate) inclusions: Vec<Inclusion>,
    /// Without those of reused forms.
    pub(crate) places: Places,
    pub(crate) methods: Vec<Method>,
    /// The built-ins that it, or a unit that it reads, gives a method. Sorted.
    pub(crate) extended: Vec<BindingId>,
    pub(crate) keyword_procedures: FxHashMap<BindingId, Arc<KeywordProcedure>>,
    pub(crate) keyword_parameters: FxHashMap<BindingId, KeywordParameter>,
    /// In a draft, what the patterns of macros have at its place.
    pub(crate) expected_literals: Vec<Name>,
    /// How each top-level procedure runs the thunks that it is passed, where that is known.
    pub(crate) trials: FxHashMap<BindingId, Trials>,
    pub(crate) expected_failures: FxHashSet<Span>,

    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) unexpanded: Vec<Unexpanded>,

    pub(crate) may_lack_code: bool,

    pub(crate) unbound: Vec<Span>,
    /// Empty once the unit is compacted, and out of date where it is reused. Read it through [`Unit::core`].
    pub(crate) core: Core,
    recall: Option<Box<Recall>>,
    pub(super) answers: super::reads::Answers,
    pub(crate) properties: Vec<Property>,
    pub(crate) dependencies: Vec<Dependency>,
    pub(crate) interface: u64,
    pub(crate) reused: Reused,
    /// Tells this expansion from the others of its file, by address.
    pub(crate) version: Arc<()>,
    /// Present if the unit was expanded for reuse.
    pub(crate) memo: Option<Box<Memo>>,
}

/// The core tree, with indexes of the parts that transformers may run.
#[derive(Debug, Default)]
pub(crate) struct Core {
    pub(crate) statements: Vec<Statement>,
    /// The definitions that transformers may run.
    pub(crate) definitions: FxHashMap<BindingId, Statement>,
    /// The expressions of each top scope.
    pub(crate) effects: FxHashMap<Scope, Vec<Arc<Expr>>>,
}

type Recall = LazyLock<Core, Box<dyn FnOnce() -> Core + Send>>;

/// A library that a unit defines.
#[derive(Debug)]
pub struct Library {
    pub(crate) name: Box<[Name]>,
    pub(crate) version: Box<[u64]>,
    pub(crate) name_span: Span,
    pub(crate) span: Span,
    pub(crate) exports: Arc<Exports>,
    /// The exports that hide their namesakes from other imports, whichever comes first.
    pub(crate) replacing: Box<[BindingId]>,
    /// The scope of its body. An outline has none.
    pub(crate) top: Option<Scope>,
    /// Whether it may export more than is known.
    pub(crate) open: bool,
    pub(crate) has_effects: bool,
    pub(crate) fingerprint: u64,
}

/// A written import set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The whole set.
    pub span: Span,
    /// The library's name.
    pub library: Box<[Name]>,
    /// Where the name is written.
    pub name_span: Span,
    /// The unit that provides it, unless it is built in or missing.
    pub unit: Option<UnitId>,
}

/// A written `include` or `load` of a file that was found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Inclusion {
    /// The string with the path.
    pub span: Span,
    /// The text that it brought in.
    pub source: SourceId,
}

/// A use of a known macro that was not expanded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unexpanded {
    /// The written use.
    pub span: Span,
    /// Why, in a few words that are the same for uses with the same cause.
    pub cause: String,
}

/// A name that can be written at some place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visible {
    /// The spelling there.
    pub name: Name,
    /// What it means.
    pub binding: BindingId,
    /// How many scopes further out it is bound. Imports are furthest.
    pub distance: u32,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Property {
    pub(crate) subject: BindingId,
    pub(crate) key: BindingId,
    pub(crate) scope: Scope,
    pub(crate) value: Arc<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Dependency {
    pub(crate) unit: UnitId,
    pub(crate) reliance: Reliance,
    pub(crate) reads: Arc<[(Read, u64)]>,
    /// The version of the unit that gave these answers.
    pub(crate) version: Arc<()>,
}

impl Dependency {
    /// Takes in other reads of the same version.
    pub(crate) fn add(&mut self, other: &Dependency) {
        let all: FxHashSet<_> = self.reads.iter().chain(&*other.reads).collect();
        (self.reads, self.reliance) = (all.into_iter().cloned().collect(), self.reliance.max(other.reliance));
    }
}

impl Unit {
    /// The id that it was expanded under.
    pub fn id(&self) -> UnitId {
        self.id
    }

    /// The rules that the file was read and judged by.
    pub fn profile(&self) -> &Arc<Profile> {
        &self.profile
    }

    /// Its own text, then each text that it includes, loads or has a transformer read.
    pub fn sources(&self) -> &[SourceId] {
        &self.sources
    }

    /// The problems in those texts, in order of place, apart from the reader's syntax errors.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// One of the bindings that this unit makes.
    pub fn binding(&self, id: BindingId) -> Option<&Binding> {
        match id {
            _ if id.unit != self.id => None,
            _ if id.is_global() => self.globals.get(&id.slot).or_else(|| {
                self.scopes.left_out.iter().for_each(|it| it.want(it.definer(id)));
                None
            }),
            _ if id.is_hashed() => self.labels.get(&id.slot),
            _ => self.locals.get(id.slot).or_else(|| self.reused_local(id.slot)),
        }
    }

    /// All bindings that this unit makes, in no particular order.
    pub fn bindings(&self) -> impl Iterator<Item = (BindingId, &Binding)> {
        self.new_bindings()
            .chain(self.reused_locals().map(|(slot, it)| (BindingId { unit: self.id, slot }, it)))
    }

    /// The same, without the local ones of reused forms.
    pub(crate) fn new_bindings(&self) -> impl Iterator<Item = (BindingId, &Binding)> {
        let hashed = self.globals.iter().chain(&self.labels).map(|(slot, binding)| (*slot, binding));
        hashed.chain(self.locals.iter()).map(|(slot, binding)| (BindingId { unit: self.id, slot }, binding))
    }

    /// Whether a binding lies outside every procedure and `let`, also in code that another build would choose.
    pub fn is_top_level(&self, id: BindingId) -> bool {
        let binding = self.binding(id).filter(|_| id.is_global() || !id.is_hashed());
        binding.is_some_and(|it| self.scopes_with(it.scope)[it.scope].top_level)
    }

    /// Whether an atom is in an operand of a macro and has come to mean nothing. Unless it is quoted, another build may
    /// keep it, as with a logging macro, or the macro may look at its spelling.
    pub fn discards(&self, atom: Span) -> bool {
        self.all_places().discards(atom)
    }

    /// Whether an unbound operator is given a string, so that it may be a macro which includes a file.
    pub fn may_lack_code(&self) -> bool {
        self.may_lack_code
    }

    /// The parts of one of its texts that Chez Scheme reads in `#!r6rs` mode, in which it starts on a library or program.
    pub fn r6rs_ranges(&self, source: SourceId, tree: &SyntaxTree) -> Vec<TextRange> {
        let is_library = |form: Node<'_>| form.head().is_some_and(|head| head == "library");
        let starts_so = source == self.sources[0]
            && (self.top_level == TopLevel::Program || tree.root().children().all(is_library));
        let directives = tree.comments().iter().filter(|it| it.kind == CommentKind::Directive);
        let switches = directives.map(|it| (it.range.start(), &tree.text()[it.range]));
        let switches = switches
            .filter(|(_, it)| matches!(*it, "#!r6rs" | "#!chezscheme"))
            .map(|(at, it)| (at, it == "#!r6rs"));
        let modes: Vec<_> = [(0.into(), starts_so)]
            .into_iter()
            .chain(switches)
            .chain([(TextSize::of(tree.text()), false)])
            .collect();
        let strict = modes.windows(2).filter(|two| two[0].1 && self.profile.lexical_modes);
        strict.map(|two| TextRange::new(two[0].0, two[1].0)).collect()
    }

    /// All references, binders among them, in order of place. Some may lie in the templates of other
    /// units: those tell what a name that a macro introduces came to mean here.
    pub fn references(&self) -> &[Reference] {
        &self.all_places().references
    }

    /// The references that macros build from identifiers other than those that their binders are made from.
    pub fn computed_references(&self) -> &[ComputedReference] {
        &self.all_places().computed_references
    }

    /// The methods that it adds to generic procedures.
    pub fn methods(&self) -> &[Method] {
        &self.methods
    }

    /// The built-in procedures that have methods once it is loaded, and so may take any arguments.
    pub fn extended_builtins(&self) -> &[BindingId] {
        &self.extended
    }

    /// How one of its variables is called, if that always holds a procedure which takes keywords.
    pub fn keyword_procedure(&self, id: BindingId) -> Option<&Arc<KeywordProcedure>> {
        self.keyword_procedures.get(&id).filter(|_| self.binding(id).is_some_and(|it| !it.assigned))
    }

    /// Its parameters that keywords name, in no particular order.
    pub fn keyword_parameters(&self) -> impl Iterator<Item = &KeywordParameter> {
        self.keyword_parameters.values()
    }

    /// In the result of [`expand_around`](crate::expand_around), the literals and keywords that the patterns of the
    /// macros around its place expect there. A keyword has its `#:`.
    pub fn expected_literals(&self) -> &[Name] {
        &self.expected_literals
    }

    /// Whether the expression with this span is run in order to see it fail, as in a test for an exception.
    pub fn expects_failure(&self, expr: Span) -> bool {
        self.expected_failures.contains(&expr)
    }

    /// The references of the identifier that contains or ends at an offset.
    pub fn references_at(&self, source: SourceId, offset: TextSize) -> &[Reference] {
        self.places_at(source, offset).references_at(source, offset)
    }

    /// The names in scope at an offset, in alphabetical order. In a template, those that it binds count too.
    pub fn names_at(&self, source: SourceId, offset: TextSize) -> Vec<Visible> {
        self.wanted_names_at(source, offset, &|_| true)
    }

    /// Those of [`Unit::names_at`] that pass a test. It is quicker than testing afterwards.
    pub fn wanted_names_at(
        &self,
        source: SourceId,
        offset: TextSize,
        is_wanted: &dyn Fn(&Name) -> bool,
    ) -> Vec<Visible> {
        let mut names = self.names_in(self.scope_at(source, offset), is_wanted);
        if let Some(scope) = innermost(&self.places_at(source, offset).template_regions, source, offset) {
            names.extend(self.names_in(scope, is_wanted).into_iter().filter(|it| !it.binding.is_global()));
        }
        names.sort_by(|a, b| (&a.name, a.distance).cmp(&(&b.name, b.distance)));
        names.dedup_by(|a, b| a.name == b.name);
        names
    }

    /// The names at the top level of the library or program around an offset, in alphabetical order.
    pub fn top_level_names_at(&self, source: SourceId, offset: TextSize) -> Vec<Visible> {
        let mut names = self.unordered_top_level_names_at(source, offset);
        names.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        names
    }

    /// The same in no particular order, which is quicker.
    pub fn unordered_top_level_names_at(&self, source: SourceId, offset: TextSize) -> Vec<Visible> {
        let scope = self.scope_at(source, offset);
        self.names_in(self.scopes_with(scope).get(scope).map_or(Scope::FILE, |scope| scope.top), &|_| true)
    }

    /// Whether names that this unit does not know may be bound at an offset: in a script, or in an open scope.
    pub fn is_open_at(&self, source: SourceId, offset: TextSize) -> bool {
        let scope = self.scope_at(source, offset);
        let is_in_script = self.top_level == TopLevel::Script
            && self.scopes_with(scope).chain(scope).last() == Some(Scope::FILE)
            && self.libraries.iter().all(|it| it.top != Some(Scope::FILE));
        is_in_script || self.scopes_with(scope).is_open(scope)
    }

    /// The written identifiers that are used as variables or operators and have no known binding, in order of place.
    pub fn unbound(&self) -> &[Span] {
        &self.unbound
    }

    fn scope_at(&self, source: SourceId, offset: TextSize) -> Scope {
        innermost(&self.places_at(source, offset).regions, source, offset).unwrap_or(Scope::FILE)
    }

    fn names_in(&self, scope: Scope, is_wanted: &dyn Fn(&Name) -> bool) -> Vec<Visible> {
        let visible = self.scopes_with(scope).visible(scope, is_wanted);
        visible.into_iter().map(|(name, binding, distance)| Visible { name, binding, distance }).collect()
    }

    /// The libraries that it defines.
    pub fn libraries(&self) -> &[Library] {
        &self.libraries
    }

    /// The library with this name. A script may define it again, and the last definition counts.
    pub fn library(&self, name: &[Name]) -> Option<&Library> {
        self.libraries.iter().rfind(|library| *library.name == *name)
    }

    /// Its written imports of libraries.
    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Its written inclusions.
    pub fn inclusions(&self) -> &[Inclusion] {
        &self.inclusions
    }

    /// The macro uses that were left unexpanded.
    pub fn unexpanded(&self) -> &[Unexpanded] {
        &self.unexpanded
    }

    /// The core tree: the top-level statements of its libraries and its program, in order.
    pub fn statements(&self) -> &[Statement] {
        &self.core().statements
    }

    /// Drops the core tree, which is much of a unit's memory and is seldom read. If it is needed after all,
    /// `expand_again` is called once. It must expand the same text with the same answers from the host. A unit that
    /// was expanded for reuse keeps its tree.
    pub fn compact(&mut self, expand_again: impl FnOnce() -> Unit + Send + 'static) {
        if self.memo.is_some() {
            return;
        }
        self.core = Core::default();
        self.recall = Some(Box::new(LazyLock::new(Box::new(|| expand_again().core))));
    }

    /// A fingerprint of all that other units can read of this one, other than procedures' bodies. Places
    /// do not count.
    pub fn interface(&self) -> u64 {
        self.interface
    }

    /// The units that it read from, which may be more than those it imports.
    pub fn dependencies(&self) -> impl Iterator<Item = (UnitId, Reliance)> {
        self.dependencies.iter().map(|dependency| (dependency.unit, dependency.reliance))
    }

    /// Whether all that it read of other units is still the same in those that `units` gives.
    pub fn is_current(&self, units: impl Fn(UnitId) -> Option<Arc<Unit>>) -> bool {
        self.dependencies.iter().all(|dependency| {
            units(dependency.unit).is_some_and(|unit| {
                Arc::ptr_eq(&dependency.version, &unit.version)
                    || dependency.reads.iter().all(|(read, answer)| read.final_answer(&unit) == *answer)
            })
        })
    }

    pub(crate) fn new(id: UnitId, profile: Arc<Profile>, top_level: TopLevel, source: SourceId) -> Unit {
        let (locals, globals, scopes, libraries, imports, inclusions) = Default::default();
        let (labels, places, diagnostics, unexpanded, reused, memo, version) = Default::default();
        let (may_lack_code, unbound, core, recall, properties, dependencies, interface) = Default::default();
        Unit {
            id,
            top_level,
            profile,
            sources: vec![source],
            locals,
            globals,
            scopes,
            libraries,
            imports,
            inclusions,
            labels,
            places,
            reused,
            memo,
            version,
            methods: Vec::new(),
            extended: Vec::new(),
            keyword_procedures: FxHashMap::default(),
            keyword_parameters: FxHashMap::default(),
            expected_literals: Vec::new(),
            trials: FxHashMap::default(),
            expected_failures: FxHashSet::default(),
            diagnostics,
            unexpanded,
            may_lack_code,
            unbound,
            core,
            recall,
            answers: Default::default(),
            properties,
            dependencies,
            interface,
        }
    }

    /// Gives a binding that other units can see an id, which depends on `hash` and not on its place.
    pub(crate) fn add_global(&mut self, binding: Binding, hash: u64) -> BindingId {
        BindingId { unit: self.id, slot: add_hashed(&mut self.globals, BindingId::GLOBAL, binding, hash) }
    }

    /// The same for a label.
    pub(crate) fn add_label(&mut self, binding: Binding, hash: u64) -> BindingId {
        BindingId { unit: self.id, slot: add_hashed(&mut self.labels, BindingId::LABEL, binding, hash) }
    }

    pub(crate) fn shrink(&mut self) {
        self.scopes.shrink();
        self.locals.shrink();
        self.places.shrink();
        self.reused.forget_wholes();
        tighten(&mut self.core.statements);
    }

    /// The core tree, in which reused statements are as they were first made.
    pub(super) fn stored_core(&self) -> &Core {
        self.recall.as_deref().map_or(&self.core, LazyLock::force)
    }

    pub(crate) fn binding_mut(&mut self, id: BindingId) -> Option<&mut Binding> {
        match id {
            _ if id.unit != self.id => None,
            _ if id.is_global() => self.globals.get_mut(&id.slot),
            _ if id.is_hashed() => self.labels.get_mut(&id.slot),
            _ => self.locals.get_mut(id.slot),
        }
    }

    pub(crate) fn effects_for(&self, variable: BindingId) -> Vec<Arc<Expr>> {
        let top = self.binding(variable).map(|it| self.scopes_with(it.scope)[it.scope].top);
        let effects = top.and_then(|top| self.stored_core().effects.get(&top));
        effects.into_iter().flatten().map(|it| self.effect_up_to_date(it)).collect()
    }

    pub(crate) fn global_properties(
        &self,
        subject: BindingId,
        key: BindingId,
    ) -> impl Iterator<Item = &Property> {
        self.properties
            .iter()
            .filter(move |it| (it.subject, it.key) == (subject, key) && self.scopes[it.scope].global)
    }

    /// If this unit re-exports a binding, the units that it imports. They may attach properties to the binding.
    pub(crate) fn may_have_reexported(&self, binding: BindingId) -> impl Iterator<Item = UnitId> {
        let is_exported = |library: &Library| library.exports.values().any(|it| *it == binding);
        let is_passed_on = binding.unit != self.id && self.libraries.iter().any(is_exported);
        self.imports.iter().filter(move |_| is_passed_on).filter_map(|import| import.unit)
    }
}

impl Unit {
    /// A sum with a term for each top-level binding, name and export, so that an excerpt can tell it without them all.
    pub(crate) fn interface_fingerprint(&self) -> u64 {
        let imported: Vec<_> = self.imports.iter().map(|import| import.unit).collect();
        let bindings = self
            .globals
            .iter()
            .map(|(slot, it)| self.share_of_interface(BindingId { unit: self.id, slot: *slot }, it));
        let others =
            [self.scopes.global_fingerprint(), fingerprint(&(&self.extended, &self.properties, imported))];
        self.libraries
            .iter()
            .map(|it| it.fingerprint)
            .chain(bindings)
            .chain(others)
            .fold(0, u64::wrapping_add)
    }

    pub(super) fn share_of_interface(&self, id: BindingId, it: &Binding) -> u64 {
        let calls = (self.trials.get(&id), self.keyword_procedures.get(&id));
        fingerprint(&(id.slot, &it.name, &it.meaning, it.assigned, calls))
    }

    /// The term in the fingerprint of the last library.
    pub(super) fn share_of_export(&self, name: &Name) -> Option<u64> {
        let library = self.libraries.last()?;
        Some(Library::term(library.top?, name, library.export(name)?))
    }
}

/// Gives a binding a free slot whose highest bit is `flag`.
fn add_hashed(all: &mut FxHashMap<u32, Binding>, flag: u32, binding: Binding, mut hash: u64) -> u32 {
    let slot_of = |hash: u64| hash as u32 & (flag - 1) | flag;
    for attempt in 0.. {
        if !all.contains_key(&slot_of(hash)) {
            break;
        }
        // Many namesakes would make the probing quadratic, so the later ones are told apart by number.
        hash = mix(hash, if attempt < 16 { 0 } else { all.len() as u64 });
    }
    all.insert(slot_of(hash), binding);
    slot_of(hash)
}

impl Library {
    /// The term of an export in the fingerprint of the library with this top scope.
    pub(crate) fn term(top: Scope, name: &Name, binding: BindingId) -> u64 {
        fingerprint(&(top, name, binding))
    }

    /// The parts of its name, without the version.
    pub fn name(&self) -> &[Name] {
        &self.name
    }

    /// Where its name is written.
    pub fn name_span(&self) -> Span {
        self.name_span
    }

    /// The whole library.
    pub fn span(&self) -> Span {
        self.span
    }

    /// What it exports under a name.
    pub fn export(&self, name: &Name) -> Option<BindingId> {
        self.exports.get(name).copied()
    }

    /// All its exports, in no particular order.
    pub fn exports(&self) -> impl Iterator<Item = (&Name, BindingId)> {
        self.exports.iter().map(|(name, binding)| (name, *binding))
    }

    /// Whether its body has an expression among its definitions, or something that was not expanded.
    pub fn has_effects(&self) -> bool {
        self.has_effects
    }
}
