//! One walk over a file that collects its header.

mod clauses;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use scheme_document::{Abbreviation, Lexis, Node, NodeKind, SyntaxTree, TextRange};

use crate::{
    Condition, Export, Header, Import, ImportPlace, Include, IncludeKind, LibraryHeader, LibraryKind,
    LibraryName,
};
use clauses::ModuleNames;

/// Longer strings are not taken for paths.
const LONGEST_MENTION: usize = 256;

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

pub(crate) fn scan(tree: &SyntaxTree) -> Header {
    let mut scan = Scan::default();
    let top = Context { library: None, place: ImportPlace::TopLevel, condition: Condition::default() };
    scan.visit_later(tree.root().children(), &top);
    while let Some((form, context)) = scan.pending.pop() {
        scan.visit(form, context);
    }
    let mut header = scan.header;
    header.tested_libraries.sort();
    header.tested_libraries.dedup();
    header.mentions = mentions(tree);
    header.is_program = tree.root().children().next().and_then(Node::head).as_deref() == Some("import");
    header
}

#[derive(Default)]
struct Scan<'t> {
    header: Header,
    /// The forms still to visit, the next one last.
    pending: Vec<(Node<'t>, Context)>,
    /// The Guile module that top-level forms now belong to.
    guile_module: Option<usize>,
}

#[derive(Clone)]
struct Context {
    library: Option<usize>,
    place: ImportPlace,
    condition: Condition,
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
        let may_define = is_top && context.library.is_none();
        let inherited = context.clone();
        context.library = context.library.or(self.guile_module);
        let kind = context.library.map(|library| self.header.libraries[library].kind);
        let operands = form.children().skip(1);
        match &*form.head().unwrap_or_default() {
            "quote" | "quasiquote" => {}
            "library" if may_define => self.library(form, LibraryKind::R6rs, context),
            "define-library" if may_define => self.library(form, LibraryKind::R7rs, context),
            "define-module" if may_define => self.guile_module(form, context),
            "module" if may_define && clauses::is_chicken_module(form) => {
                self.library(form, LibraryKind::Chicken, context)
            }
            "begin" => self.visit_later(operands, &inherited),
            "cond-expand" => self.cond_expand(form, inherited),
            "import" | "import-only" | "import-for-syntax" | "import-syntax" | "reexport" => {
                let modules = if kind == Some(LibraryKind::Chicken) {
                    ModuleNames::Libraries
                } else {
                    ModuleNames::Local
                };
                self.imports(operands.filter_map(|set| clauses::imported(set, modules)), &context);
            }
            "use-modules" => self.imports(operands.filter_map(clauses::used_module), &context),
            "@" | "@@" => {
                let nested = Context { place: ImportPlace::Nested, ..context };
                self.imports(operands.take(1).filter_map(clauses::used_module), &nested);
            }
            "export" if is_top => {
                self.exports(operands.clone(), &context);
                // Chez's `(export (import ...))` passes on another library.
                self.visit_later(operands.filter(|spec| spec.head().as_deref() == Some("import")), &context);
            }
            "re-export" | "export-syntax" | "re-export-syntax" | "export!"
                if is_top && kind == Some(LibraryKind::Guile) =>
            {
                self.exports(operands, &context);
            }
            "require" if form.tree().lexis() == Lexis::S7 => {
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
                } else if is_top
                    && kind == Some(LibraryKind::Guile)
                    && head.starts_with("def")
                    && head.ends_with("-public")
                {
                    let mut heads =
                        std::iter::successors(operands.clone().next(), |target| target.children().next());
                    self.exports(heads.find(|name| name.is_atom()).into_iter(), &context);
                }
                self.visit_later(notable_parts(form), &Context { place: ImportPlace::Nested, ..context });
            }
        }
    }

    fn library(&mut self, form: Node<'t>, kind: LibraryKind, context: Context) {
        // The body of a library whose name is half-typed must not pass for a program's.
        let context = match self.define(form, kind) {
            Some(library) => Context { library: Some(library), ..context },
            None => Context { place: ImportPlace::Nested, ..context },
        };
        let mut body = form.children().skip(2);
        if kind == LibraryKind::Chicken
            && let Some(exports) = body.next()
        {
            self.exports(exports.children().filter_map(clauses::chicken_export), &context);
        }
        self.visit_later(body, &context);
    }

    fn guile_module(&mut self, form: Node<'t>, context: Context) {
        let Some(module) = self.define(form, LibraryKind::Guile) else { return };
        self.header.libraries[module].range =
            TextRange::new(form.range().start(), form.tree().root().range().end());
        if let Some(previous) = self.guile_module.replace(module) {
            let range = &mut self.header.libraries[previous].range;
            *range = TextRange::new(range.start(), form.range().start());
        }
        let context = Context { library: Some(module), ..context };
        for (option, value) in form.children().zip(form.children().skip(1)) {
            match option.symbol().unwrap_or_default().trim_start_matches(':') {
                "use-module" | "use-syntax" | "autoload" => {
                    self.imports(clauses::used_module(value).into_iter(), &context)
                }
                "export"
                | "export-syntax"
                | "re-export"
                | "re-export-syntax"
                | "replace"
                | "re-export-and-replace" => {
                    self.exports(value.children(), &context);
                }
                _ => {}
            }
        }
    }

    fn define(&mut self, form: Node<'t>, kind: LibraryKind) -> Option<usize> {
        let written = form.children().nth(1)?;
        let name = match kind {
            LibraryKind::Chicken => clauses::imported(written, ModuleNames::Libraries)?.0,
            _ => LibraryName::from_node(written)?,
        };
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
        });
        Some(self.header.libraries.len() - 1)
    }

    fn cond_expand(&mut self, form: Node<'t>, context: Context) {
        for (clause, condition) in context.condition.clauses(form).into_iter().rev() {
            let tests =
                clause.children().take(1).flat_map(|test| [test].into_iter().chain(test.descendants()));
            let libraries = tests.filter(|test| test.head().as_deref() == Some("library"));
            self.header
                .tested_libraries
                .extend(libraries.filter_map(|it| LibraryName::from_node(it.children().nth(1)?)));
            self.visit_later(clause.children().skip(1), &Context { condition, ..context });
        }
    }

    fn imports(&mut self, names: impl Iterator<Item = (LibraryName, TextRange)>, context: &Context) {
        let imports = match (context.library, context.place) {
            (Some(library), _) => &mut self.header.libraries[library].imports,
            (None, ImportPlace::TopLevel) => &mut self.header.imports,
            (None, ImportPlace::Nested) => &mut self.header.local_imports,
        };
        let Context { condition, place, .. } = context;
        imports.extend(names.map(|(name, range)| Import {
            name,
            range,
            condition: condition.clone(),
            place: *place,
        }));
    }

    fn exports(&mut self, specs: impl Iterator<Item = Node<'t>>, context: &Context) {
        let exports = match context.library {
            Some(library) => &mut self.header.libraries[library].exports,
            None => &mut self.header.exports,
        };
        exports.extend(specs.flat_map(clauses::exported).filter_map(|name| {
            Some(Export {
                name: name.symbol()?.into(),
                range: name.range(),
                condition: context.condition.clone(),
            })
        }));
    }

    fn include(&mut self, path: String, node: Node<'t>, kind: IncludeKind, context: &Context) {
        self.header.includes.push(Include {
            path,
            range: node.range(),
            kind,
            condition: context.condition.clone(),
        });
    }
}

/// The outermost forms inside some code that [`Scan::visit`] would not merely go through. Most code has none.
fn notable_parts(code: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_notable = |form: &Node| match form.kind() {
        NodeKind::List => form.head().is_some_and(|head| {
            matches!(
                &*head,
                "quote" | "quasiquote" | "cond-expand" | "reexport" | "use-modules" | "@" | "@@" | "require"
            ) || head.starts_with("import")
                || INCLUDE_FORMS.contains_key(&*head)
        }),
        NodeKind::Abbreviation(it) => matches!(it, Abbreviation::Quote | Abbreviation::Quasiquote),
        _ => !form.is_atom(),
    };
    let mut end = code.range().start();
    code.descendants().filter(move |form| {
        let is_outermost = form.range().start() >= end && is_notable(form);
        end = if is_outermost { form.range().end() } else { end };
        is_outermost
    })
}

fn mentions(tree: &SyntaxTree) -> Vec<String> {
    let short = tree.nodes().filter(|node| usize::from(node.range().len()) <= LONGEST_MENTION);
    let paths = short.filter_map(Node::string).filter(|text| !text.contains(char::is_whitespace));
    let names = paths
        .filter_map(|path| path.rsplit(['/', '\\']).next().filter(|name| !name.is_empty()).map(String::from));
    let mut names: Vec<String> = names.collect();
    names.sort_unstable();
    names.dedup();
    names
}
