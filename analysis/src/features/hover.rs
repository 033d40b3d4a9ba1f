//! Hover: a name's signatures, its type, its library and its documentation.

use scheme_document::TextRange;
use scheme_expander::BindingKind;

use super::description::{Description, Prose};
use super::library_name;
use crate::{FilePosition, Location, Snapshot};

/// How many of a library's exports are shown.
const MAX_EXPORTS: usize = 24;

/// A description of an identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The identifier.
    pub range: TextRange,
    name: String,
    /// The name that it was defined with, if it is spelt differently here.
    original: Option<String>,
    kind: &'static str,
    library: Option<String>,
    inferred_type: Option<String>,
    description: Description,
    /// For a library, the names that its header exports.
    exports: Vec<String>,
}

/// Describes the identifier or library name at a position.
pub fn hover(snapshot: &Snapshot, at: FilePosition) -> Option<Hover> {
    let Some(occurrence) = snapshot.occurrence_at(at) else { return of_library(snapshot, at) };
    let (symbol, range) = (occurrence.symbols.first()?, occurrence.range);
    let document = snapshot.document(at.file)?;
    let written = document.tree().node_at(range.start());
    let is_binder = snapshot.place(symbol) == Some(Location { file: at.file, range });
    let is_alias = !is_binder && written.symbol().is_some_and(|it| *it != *symbol.name);
    let name =
        if is_binder && symbol.binding()?.made_from().is_some() { &symbol.name } else { written.text() };
    let description = Description::of(snapshot, symbol, name);
    let kind = match symbol.kind {
        BindingKind::Variable if description.signatures.is_empty() => "variable",
        BindingKind::Variable | BindingKind::Procedure => "procedure",
        BindingKind::Parameter => "parameter",
        BindingKind::Macro => "syntax",
        BindingKind::PatternVariable => "pattern variable",
        BindingKind::Record => "record type",
        BindingKind::Field => "field",
        BindingKind::Module => "module",
        _ => return None,
    };
    Some(Hover {
        range,
        name: name.into(),
        original: is_alias.then(|| symbol.name.to_string()),
        kind,
        library: symbol.library(),
        inferred_type: snapshot
            .type_at(at.file, range, symbol.id)
            .filter(|_| symbol.kind != BindingKind::Record),
        description,
        exports: Vec::new(),
    })
}

fn of_library(snapshot: &Snapshot, at: FilePosition) -> Option<Hover> {
    let (name, range) = library_name::at(snapshot, at)?;
    let provider = snapshot.state().provider(at.file, &name);
    let (kind, description, exports) = match provider.and_then(|file| snapshot.text(file)) {
        Some(text) => {
            let header = text.library(&name)?;
            let mut seen = rustc_hash::FxHashSet::default();
            let exports = header.exports.iter().filter(|it| seen.insert(&it.name)).map(|it| it.name.clone());
            let form = text.document.tree().node_at(header.range.start());
            ("library", Description::of_library(form), exports.collect())
        }
        None if library_name::is_builtin(&name) => ("built-in library", Description::default(), Vec::new()),
        None => return None,
    };
    let name = name.to_string();
    Some(Hover {
        range,
        name,
        original: None,
        kind,
        library: None,
        inferred_type: None,
        description,
        exports,
    })
}

impl Hover {
    /// The description as Markdown. All that a user wrote is in code blocks and spans, which it cannot end.
    pub fn markdown(&self) -> String {
        let span = |code: &str| {
            let (ticks, pad) = (ticks_around(code, 1), if code.contains('`') { " " } else { "" });
            format!("{ticks}{pad}{}{pad}{ticks}", code.replace(['\n', '\r'], " "))
        };
        let block = |language: &str, code: &str| format!("{0}{language}\n{code}\n{0}", ticks_around(code, 3));
        let prose = self.description.prose.as_ref().map(|prose| match prose {
            Prose::Builtin(sentence) => sentence.clone(),
            Prose::Written(text) => block("text", text),
        });
        let parts = [block("scheme", &self.code()), self.origin(span)];
        parts.into_iter().chain(prose).collect::<Vec<_>>().join("\n\n")
    }

    /// The description without markup.
    pub fn plain_text(&self) -> String {
        let prose = self.description.prose.as_ref().map(|it| format!("\n\n{}", it.text()));
        format!("{}\n{}{}", self.code(), self.origin(str::to_owned), prose.unwrap_or_default())
    }

    fn code(&self) -> String {
        let Description { signatures, fields, .. } = &self.description;
        let mut lines: Vec<String> = signatures.iter().map(|it| it.label.clone()).collect();
        match &self.inferred_type {
            _ if !fields.is_empty() => lines.push(format!("{} (fields {})", self.name, fields.join(" "))),
            Some(inferred) if lines.is_empty() => lines.push(format!("{} : {inferred}", self.name)),
            Some(inferred) => lines.push(format!(": {inferred}")),
            None if lines.is_empty() => lines.push(self.name.clone()),
            None => {}
        }
        if !self.exports.is_empty() {
            let more = (self.exports.len() > MAX_EXPORTS).then_some("...");
            let shown: Vec<&str> =
                self.exports.iter().take(MAX_EXPORTS).map(String::as_str).chain(more).collect();
            lines.push(format!("(export {})", shown.join(" ")));
        }
        lines.join("\n")
    }

    fn origin(&self, code: impl Fn(&str) -> String) -> String {
        let original = self.original.as_deref().map(|name| format!(" {}", code(name)));
        let library = self.library.as_deref().map(|library| format!(" from {}", code(library)));
        format!("{}{}{}", self.kind, original.unwrap_or_default(), library.unwrap_or_default())
    }
}

/// A run of backticks that is longer than any in a text.
fn ticks_around(text: &str, least: usize) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::Fixture;

    fn fixture(case: &str) -> Fixture {
        Fixture::with_settings(case, json!({ "type-inference": false }))
    }

    #[track_caller]
    fn check(case: &str, expected: &str) {
        assert_eq!(
            fixture(&case.replace('▏', "«here»")).at("here", super::hover).unwrap().plain_text(),
            expected
        );
    }

    #[test]
    fn shows_signature_library_and_comment_under_the_imported_spelling() {
        check(
            "--- a.sls\n(library (a) (export clamp) (import (rnrs))
               ;; Not this.

               ;;; ------
               ;; Keeps a value
               ;;   in range.
               (define (clamp value . limits) value))
             --- b.sps\n(import (prefix (a) a:)) (▏a:clamp 1",
            "(a:clamp value . limits)\nprocedure clamp from (a)\n\nKeeps a value\n  in range.",
        );
        check("(define a 1) ; of a\n(define ▏b 2)", "b\nvariable");
        check(";; Of f.\n(define (f ▏x) x)", "x\nparameter");
        check(";; Of the let.\n(let ((▏x 1)) x)", "x\nvariable");
        assert_eq!(fixture("«a»1").at("a", super::hover), None);
    }

    #[test]
    fn a_docstring_is_not_the_result() {
        check("(define (▏f) \"Doc.\" 1)", "(f)\nprocedure\n\nDoc.");
        check("(define ▏f (lambda () \"Doc.\" 1))", "(f)\nprocedure\n\nDoc.");
        check("(define (▏f) \"result\")", "(f)\nprocedure");
    }

    #[test]
    fn finds_clauses_through_macros_lets_and_aliases() {
        check(
            "(define f (let ((n 0)) (case-lambda ((a) n) (all n)))) (define g f) ▏g",
            "(g a)\n(g . all)\nprocedure",
        );
        check(
            "(define-syntax fn (syntax-rules () ((_ n a) (define n (lambda (a) a))))) (let () (fn f x) ▏f)",
            "(f x)\nprocedure",
        );
        check("(let loop ((i 0)) (▏loop i))", "(loop i)\nprocedure");
    }

    #[test]
    fn finds_the_parameters_of_helpers_in_a_transformer() {
        let inside = |code| format!("(define-syntax m (lambda (x) {code}))");
        check(&inside("(define (h a . b) a) (▏h x)"), "(h a . b)\nprocedure");
        check(&inside("(let ((h (lambda all 1))) (▏h x))"), "(h . all)\nprocedure");
        check(&inside("(let h ((i 0) (j 1)) (▏h i j))"), "(h i j)\nprocedure");
        check(&inside("(let ((h 1)) ▏h)"), "h\nvariable");
    }

    #[test]
    fn shows_the_patterns_of_a_macro() {
        check(
            "(define-syntax ▏m (syntax-rules (in) ((_ (x in l) ; c\n b ...) 1) ((_) 2)))",
            "(m (x in l) b ...)\n(m)\nsyntax",
        );
        check(
            "(define-syntax ▏m (lambda (x) (define (h y) (syntax-case y () ((no) 1))) (syntax-case x () ((k a) 1))))",
            "(m a)\nsyntax",
        );
        check("(define-macro (▏m a . b) a)", "(m a . b)\nsyntax");
    }

    #[test]
    fn shows_the_defaults_of_define_star() {
        let module = "(define-module (m))";
        check(&format!("{module} (define* (▏f a (b 1)) (read))"), "(f a (b 1))\nprocedure from (m)");
    }

    #[test]
    fn shows_the_fields_of_a_record_and_its_procedures() {
        let records = "(define-record-type point (fields x (mutable y)))
            ;; In space.
            (define-record-type spot (parent point) (fields z))
            (define-record-type box (fields
              ;; What it holds.
              item))
            (define-record-type unit (fields u) (protocol (lambda (new) (lambda (size) (new size)))))";
        for (name, expected) in [
            ("spot", "spot (fields x (mutable y) z)\nrecord type\n\nIn space."),
            ("make-spot", "(make-spot x y z)\nprocedure\n\nIn space."),
            ("point-y-set!", "(point-y-set! point y)\nprocedure"),
            ("box-item", "(box-item box)\nprocedure\n\nWhat it holds."),
            ("make-unit", "(make-unit size)\nprocedure"),
        ] {
            check(&format!("{records} ▏{name}"), expected);
        }
    }

    #[test]
    fn a_built_in_is_described_as_its_dialect_has_it() {
        fixture(
            r#"--- a.sps
            (import (rnrs)) «six»string-copy
            --- b.scm
            (import (scheme base)) «seven»string-copy
            --- expect
            hover six "(string-copy string)" "(rnrs base)" "same characters"
            hover seven "(string-copy string [start [end]])" "(scheme base)""#,
        );
    }

    #[test]
    fn shows_a_type_where_one_is_known() {
        let fixture =
            Fixture::new("(define («f»f n) (number->string n)) (lambda («any»any) (let ((«s»s (f 1))) s))");
        let shown = |mark| fixture.at(mark, super::hover).unwrap().plain_text();
        assert_eq!(shown("f"), "(f n)\n: (-> number string)\nprocedure");
        assert_eq!(shown("s"), "s : string\nvariable");
        assert_eq!(shown("any"), "any\nparameter");
    }

    #[test]
    fn a_comment_cannot_end_its_block() {
        let hover = fixture(";; ```\n;; <b>\n(define «a»a 1)").at("a", super::hover).unwrap();
        assert_eq!(hover.markdown(), "```scheme\na\n```\n\nvariable\n\n````text\n```\n<b>\n````");
    }

    #[test]
    fn a_library_shows_its_exports_and_its_comment() {
        let library =
            "--- a.sls\n;; Of a.\n(library (a) (export f (rename (f g))) (import (rnrs)) (define f 1))\n";
        let expected = "(a)\n(export f g)\nlibrary\n\nOf a.";
        check(&format!("{library}--- b.sps\n(import (only (▏a) f))"), expected);
        check(&library.replace("(a)", "(▏a)"), expected);
        check("(import (rnrs ▏lists))", "(rnrs lists)\nbuilt-in library");
        assert_eq!(fixture("(import («a»missing))").at("a", super::hover), None);
    }

    #[test]
    fn a_constructor_takes_the_fields_of_a_built_in_parent_too() {
        let types = "(define-condition-type &e &error make-e e? (z e-z))
            (define-condition-type &f &i/o-port make-f f? (y f-y))
            (define-record-type g (parent &f) (fields x))
            (define-record-type h (parent-rtd (find-rtd) #f) (fields x))";
        check(&format!("{types} ▏make-e"), "(make-e z)\nprocedure");
        check(&format!("{types} ▏make-g"), "(make-g port y x)\nprocedure");
        check(&format!("{types} ▏&f"), "&f (fields port y)\nrecord type");
        check(&format!("{types} ▏make-h"), "make-h\nprocedure");
    }
}
