//! One walk over a file that collects its header.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use scheme_document::{Abbreviation, Node, NodeKind, SyntaxTree, TextRange};

use crate::{
    Condition, Datum, Export, ExportSpec, Header, Import, ImportPlace, ImportSet, Include, IncludeKind,
    LibraryHeader, LibraryKind, LibraryName, ModuleOption, Nature, Requirement, nature,
};

static INCLUDE_FORMS: LazyLock<FxHashMap<&str, IncludeKind>> = LazyLock::new(|| {
    let rows = include_str!("../data/include-forms.txt").lines().filter_map(|line| line.split_once(' '));
    let kind = |kind| match kind {
        "include" => IncludeKind::Include,
        "include-ci" => IncludeKind::IncludeCi,
        "declarations" => IncludeKind::Declarations,
        _ => IncludeKind::Load,
    };
    rows.map(|(form, name)| (form, kind(name))).collect()
});

pub(crate) fn scan(tree: &SyntaxTree, mentions: Arc<[String]>) -> Header {
    let mut scan = Scan::default();
    let top = Context {
        library: None,
        place: ImportPlace::TopLevel,
        condition: Condition::default(),
        is_lazy: false,
    };
    scan.visit_later(tree.root().children(), &top);
    while let Some((form, context)) = scan.pending.pop() {
        scan.visit(form, context);
    }
    let mut header = scan.header;
    for (library, export, inner) in scan.inner_names {
        let nature = scan.natures.get(&(library, inner)).copied().unwrap_or_default();
        header.libraries[library].exports[export].nature = nature;
    }
    header.tested_libraries.sort();
    header.tested_libraries.dedup();
    header.mentions = mentions;
    if header.libraries.is_empty() {
        header.definitions =
            tree.root().children().filter_map(crate::seemingly_defined).map(String::from).collect();
        header.definitions.sort_unstable();
        header.definitions.dedup();
    }
    header.is_program = tree.root().children().next().and_then(Node::head).as_deref() == Some("import");
    header
}

#[derive(Default)]
struct Scan<'t> {
    header: Header,
    /// The forms still to visit, the next one last.
    pending: Vec<(Node<'t>, Context)>,
    /// The `define-module` that top-level forms now belong to.
    module: Option<usize>,
    /// What each module's top level defines.
    natures: FxHashMap<(usize, Cow<'t, str>), Nature>,
    /// For each export of a module: the module, the export's index, and the name that it has inside.
    inner_names: Vec<(usize, usize, Cow<'t, str>)>,
}

#[derive(Clone)]
struct Context {
    library: Option<usize>,
    place: ImportPlace,
    condition: Condition,
    is_lazy: bool,
}

impl<'t> Scan<'t> {
    fn visit_later(&mut self, forms: impl Iterator<Item = Node<'t>>, context: &Context) {
        let first = self.pending.len();
        self.pending.extend(forms.filter(|form| !form.is_atom()).map(|form| (form, context.clone())));
        self.pending[first..].reverse();
    }

    fn visit(&mut self, form: Node<'t>, mut context: Context) {
        use Abbreviation::{Quasiquote, Quote};
        if !matches!(form.kind(), NodeKind::List | NodeKind::Abbreviation(_))
            || matches!(form.kind(), NodeKind::Abbreviation(Quote | Quasiquote))
        {
            return;
        }
        let is_top = context.place == ImportPlace::TopLevel;
        match (is_top && context.library.is_none()).then(|| LibraryKind::of(form)).flatten() {
            Some(kind) if kind.takes_rest_of_file() => return self.module(form, kind, context),
            Some(kind) => return self.library(form, kind, context),
            None => {}
        }
        let inherited = context.clone();
        context.library = context.library.or(self.module);
        let kind = context.library.map(|library| self.header.libraries[library].kind);
        let is_in_module = is_top && kind.is_some_and(LibraryKind::takes_rest_of_file);
        if let Some(module) = context.library.filter(|_| is_in_module) {
            self.note_definitions(form, module);
        }
        let operands = form.children().skip(1);
        match &*form.head().unwrap_or_default() {
            "quote" | "quasiquote" => {}
            "begin" => self.visit_later(operands, &inherited),
            "eval-when" if is_in_module => self.visit_later(operands.skip(1), &inherited),
            "cond-expand" => self.cond_expand(form, inherited),
            "import" | "import-only" | "import-for-syntax" | "import-syntax" | "reexport" => {
                // `(only a b)` may be a library's name, but is far more likely to select from a module.
                let read = |set: Node<'t>| ImportSet::read(set, |_| set.children().nth(2).is_some());
                self.imports(operands.map(read), &context);
            }
            "use-modules" => self.imports(operands.map(ImportSet::read_interface), &context),
            "@" | "@@" => {
                let nested = Context { place: ImportPlace::Nested, is_lazy: true, ..context };
                self.imports(operands.take(1).map(ImportSet::read_interface), &nested);
            }
            "export" if is_top => {
                self.exports(operands.clone(), &context);
                // Chez's `(export (import ...))` passes on another library.
                self.visit_later(operands.filter(|spec| spec.head().as_deref() == Some("import")), &context);
            }
            "re-export" | "export-syntax" | "re-export-syntax" | "export!" if is_in_module => {
                self.exports(operands, &context);
            }
            // s7 takes the name of a file for a feature that the file provides.
            "require" if form.tree().lexis().has_bare_file_names() => {
                let files =
                    operands.filter_map(|it| Some((it.symbol().filter(|name| name.ends_with(".scm"))?, it)));
                files.for_each(|(path, node)| self.include(path.into(), node, IncludeKind::Load, &context));
            }
            head => {
                if let Some(&how) = INCLUDE_FORMS.get(head) {
                    let paths = operands.clone().take(if how == IncludeKind::Load { 1 } else { usize::MAX });
                    for (path, node) in paths.filter_map(|path| Some((path.string()?, path))) {
                        self.include(path.into(), node, how, &context);
                    }
                } else if is_in_module && head.starts_with("def") && head.ends_with("-public") {
                    let mut heads =
                        std::iter::successors(operands.clone().next(), |target| target.children().next());
                    self.exports(heads.find(|name| name.is_atom()), &context);
                }
                self.visit_later(notable_parts(form), &Context { place: ImportPlace::Nested, ..context });
            }
        }
    }

    fn note_definitions(&mut self, form: Node<'t>, module: usize) {
        let definitions = nature::definitions(form);
        self.header.libraries[module].lists_all_exports &= definitions.is_some();
        for (name, nature) in definitions.into_iter().flatten() {
            let known = self.natures.entry((module, name)).or_insert(nature);
            *known = nature.max(*known);
        }
    }

    fn library(&mut self, form: Node<'t>, kind: LibraryKind, context: Context) {
        // The body of a library whose name is half-typed must not pass for a program's.
        let context = match self.define(form, kind) {
            Some(library) => Context { library: Some(library), ..context },
            None => Context { place: ImportPlace::Nested, ..context },
        };
        let mut body = form.children().skip(2);
        if kind.has_dotted_names()
            && let Some(exports) = body.next()
        {
            self.exports(exports.children(), &context);
        }
        self.visit_later(body, &context);
    }

    fn module(&mut self, form: Node<'t>, kind: LibraryKind, context: Context) {
        let Some(module) = self.define(form, kind) else { return };
        self.header.libraries[module].range =
            TextRange::new(form.range().start(), form.tree().root().range().end());
        if let Some(previous) = self.module.replace(module) {
            let range = &mut self.header.libraries[previous].range;
            *range = TextRange::new(range.start(), form.range().start());
        }
        let context = Context { library: Some(module), ..context };
        if !kind.has_options() {
            return self.visit_later(form.children().skip(2), &context);
        }
        for option in ModuleOption::read_all(&form.list_items()) {
            match option {
                ModuleOption::Use(_, set) => self.imports([set], &context),
                ModuleOption::Autoload(_, set) => {
                    self.imports([set], &Context { is_lazy: true, ..context.clone() })
                }
                ModuleOption::Export(specs) | ModuleOption::Replace(specs) => self.exports(specs, &context),
                ModuleOption::Pure | ModuleOption::Duplicates(_) | ModuleOption::Unknown(_) => {}
            }
        }
    }

    fn define(&mut self, form: Node<'t>, kind: LibraryKind) -> Option<usize> {
        let written = form.children().nth(1)?;
        let name = library_name(written, Some(kind))?;
        let numbers = written.children().last().into_iter().flat_map(Node::children);
        let version = numbers.map_while(|number| number.text().parse().ok()).collect();
        let (name_range, range, exports, imports) = (written.range(), form.range(), Vec::new(), Vec::new());
        self.header.libraries.push(LibraryHeader {
            name,
            version,
            name_range,
            range,
            kind,
            exports,
            imports,
            lists_all_exports: kind.allows_cycles() && nature::errors_hide_nothing(form.tree()),
        });
        Some(self.header.libraries.len() - 1)
    }

    fn cond_expand(&mut self, form: Node<'t>, context: Context) {
        for (clause, condition) in context.condition.clauses(form).into_iter().rev() {
            self.header.tested_libraries.extend(Requirement::of_clause(clause).libraries());
            self.visit_later(clause.children().skip(1), &Context { condition, ..context });
        }
    }

    fn imports(&mut self, sets: impl IntoIterator<Item = ImportSet<Node<'t>>>, context: &Context) {
        let kind = context.library.map(|library| self.header.libraries[library].kind);
        let imports = match (context.library, context.place) {
            (Some(library), _) => &mut self.header.libraries[library].imports,
            (None, ImportPlace::TopLevel) => &mut self.header.imports,
            (None, ImportPlace::Nested) => &mut self.header.local_imports,
        };
        let &Context { place, is_lazy, .. } = context;
        imports.extend(sets.into_iter().filter_map(|set| {
            let (name, range, renames) = (library_name(set.source, kind)?, set.source.range(), set.renames());
            Some(Import { name, range, condition: context.condition.clone(), place, is_lazy, renames })
        }));
    }

    fn exports(&mut self, specs: impl IntoIterator<Item = Node<'t>>, context: &Context) {
        let module = context.library.filter(|it| self.header.libraries[*it].kind.allows_cycles());
        let exports = match context.library {
            Some(library) => &mut self.header.libraries[library].exports,
            None => &mut self.header.exports,
        };
        let names = |spec| match spec {
            ExportSpec::Name(name) | ExportSpec::Macro(name, _) => vec![(name, name)],
            ExportSpec::Rename(inner, outer) | ExportSpec::Pair(inner, outer) => vec![(inner, outer)],
            ExportSpec::Renames(pairs) => pairs
                .iter()
                .filter_map(|it: &Node<'t>| it.children().next().zip(it.children().nth(1)))
                .collect(),
            ExportSpec::Import(_) => Vec::new(),
        };
        for (inner, outer) in specs.into_iter().filter_map(ExportSpec::read).flat_map(names) {
            let Some(name) = Datum::symbol(outer) else { continue };
            self.inner_names.extend(module.and_then(|it| Some((it, exports.len(), Datum::symbol(inner)?))));
            let (range, condition) = (outer.range(), context.condition.clone());
            exports.push(Export { name: name.into(), range, condition, nature: Nature::default() });
        }
    }

    fn include(&mut self, path: String, node: Node<'t>, kind: IncludeKind, context: &Context) {
        let condition = context.condition.clone();
        self.header.includes.push(Include { path, range: node.range(), kind, condition });
    }
}

/// Whether the list with this range lies in the code of a definition, away from all that a [`Header`] lists but its mentions.
pub fn is_plain_code(tree: &SyntaxTree, range: TextRange) -> bool {
    let list = tree.node_at(range.start());
    let mut path: Vec<Node<'_>> = std::iter::once(list).chain(list.ancestors()).collect();
    path.pop();
    let skipped = |form: Node<'_>| match LibraryKind::of(form) {
        Some(kind) if kind.takes_rest_of_file() => None,
        Some(kind) => Some(if kind.has_dotted_names() { 3 } else { 2 }),
        None => (form.head()? == "begin").then_some(1),
    };
    let follows =
        |form: Node<'_>, count| form.children().take(count).all(|it| it.range().end() <= range.start());
    while path.pop_if(|form| skipped(*form).is_some_and(|count| follows(*form, count))).is_some() {}
    let Some(form) = path.pop().filter(|it| list.range() == range && follows(*it, 2)) else { return false };
    let is_definer = |head: &str| head.starts_with("def") && !nature::reads_whole(head);
    form.head().is_some_and(|it| is_definer(&it))
        && LibraryKind::of(form).is_none()
        && match path.iter().rev().find(|it| is_notable(**it)) {
            Some(outermost) => outermost.kind() != NodeKind::List,
            None => notable_parts(list).next().is_none(),
        }
}

/// Reads a library's name as it is written inside a library of this kind.
fn library_name(written: Node<'_>, kind: Option<LibraryKind>) -> Option<LibraryName> {
    LibraryName::read_dotted(written)
        .filter(|_| !written.is_atom() || kind.is_some_and(LibraryKind::has_dotted_names))
}

/// The outermost forms inside some code that [`Scan::visit`] would not merely go through. Most code has none.
fn notable_parts(code: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut end = code.range().start();
    code.descendants().filter(move |form| {
        let is_outermost = !form.is_atom() && form.range().start() >= end && is_notable(*form);
        end = if is_outermost { form.range().end() } else { end };
        // Data only hide what is in them.
        is_outermost && form.kind() == NodeKind::List
    })
}

fn is_notable(form: Node<'_>) -> bool {
    match form.kind() {
        NodeKind::List => form.head().is_some_and(|head| {
            matches!(
                &*head,
                "quote" | "quasiquote" | "cond-expand" | "reexport" | "use-modules" | "@" | "@@" | "require"
            ) || head.starts_with("import")
                || INCLUDE_FORMS.contains_key(&*head)
        }),
        NodeKind::Abbreviation(it) => matches!(it, Abbreviation::Quote | Abbreviation::Quasiquote),
        _ => true,
    }
}
