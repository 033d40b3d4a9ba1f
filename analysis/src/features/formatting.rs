//! Indentation of a file, a range or a new line. A form's style comes from the settings, or else from the binding of
//! its head.

mod body_pattern;

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scheme_document::{Formatter, IndentStyle, Node, TextEdit};
use scheme_expander::{BindingId, BindingKind, SourceId, Unit};
use scheme_vfs::FileId;

use crate::snapshot::Symbol;
use crate::{FilePosition, Location, Snapshot};

/// How many macros a body is followed through.
const MAX_HANDOVERS: usize = 4;

/// The edits that indent a file, in order. A top-level form with a syntax error is left as it is.
pub fn format_document(snapshot: &Snapshot, file: FileId) -> Vec<TextEdit> {
    with_formatter(snapshot, file, |formatter| formatter.document()).unwrap_or_default()
}

/// The edits that indent the lines which a range touches.
pub fn format_range(snapshot: &Snapshot, at: Location) -> Vec<TextEdit> {
    with_formatter(snapshot, at.file, |formatter| formatter.range(at.range)).unwrap_or_default()
}

/// The edit that indents a line after Enter was pressed. The line may be blank and its form half-typed.
pub fn format_line(snapshot: &Snapshot, at: FilePosition) -> Option<TextEdit> {
    with_formatter(snapshot, at.file, |formatter| formatter.line(at.offset))?
}

fn with_formatter<T>(snapshot: &Snapshot, file: FileId, run: impl FnOnce(Formatter<'_>) -> T) -> Option<T> {
    let (text, units) = (snapshot.text(file)?, snapshot.units(file));
    let styles = Styles { snapshot, known: RefCell::default() };
    Some(run(
        Formatter::new(text.document.tree()).with_styles(|head| styles.of_head(head, text.source, &units, 0))
    ))
}

struct Styles<'a, 'g> {
    snapshot: &'a Snapshot<'g>,
    /// With the number of handovers that led there, so that the answer does not depend on what was asked before.
    known: RefCell<FxHashMap<(BindingId, usize), Option<IndentStyle>>>,
}

impl Styles<'_, '_> {
    /// `None` leaves the standard style of the head's spelling.
    fn of_head(
        &self,
        head: Node<'_>,
        source: SourceId,
        units: &[Arc<Unit>],
        depth: usize,
    ) -> Option<IndentStyle> {
        let spelling = head.symbol()?;
        if let Some(chosen) = self.snapshot.settings().indent.get(&*spelling) {
            return Some(*chosen);
        }
        let references = units.iter().flat_map(|unit| unit.references_at(source, head.range().start()));
        let binding = references.into_iter().find(|it| it.span.range == head.range())?.binding;
        if let Some(style) = self.known.borrow().get(&(binding, depth)) {
            return style.filter(|_| IndentStyle::standard(&spelling) == IndentStyle::Call);
        }
        let style = self.snapshot.symbol(binding).and_then(|symbol| self.of_symbol(&symbol, depth));
        self.known.borrow_mut().insert((binding, depth), style);
        style.filter(|_| IndentStyle::standard(&spelling) == IndentStyle::Call)
    }

    fn of_symbol(&self, symbol: &Symbol, depth: usize) -> Option<IndentStyle> {
        let standard = Some(IndentStyle::standard(&symbol.name)).filter(|it| *it != IndentStyle::Call);
        let chosen = self.snapshot.settings().indent.get(symbol.name.as_str()).copied();
        chosen.or(standard).or_else(|| {
            let is_wanted = symbol.kind == BindingKind::Macro && depth < MAX_HANDOVERS;
            let place = self.snapshot.place(Some(symbol).filter(|_| is_wanted)?)?;
            let (text, units) = (self.snapshot.text(place.file)?, Vec::from_iter(symbol.unit.clone()));
            let keyword = text.document.tree().atom_at(place.range.start())?;
            body_pattern::style(keyword, &|head| {
                let own = self.of_head(head, text.source, &units, depth + 1);
                own.unwrap_or_else(|| IndentStyle::standard(&head.symbol().unwrap_or_default()))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::fixture::{Fixture, path};

    /// The last file's last form, with a line break for each `|`.
    fn formatted(case: &str, settings: Value) -> String {
        let fixture = Fixture::with_settings(&case.replace('|', "\n"), settings);
        let edits = fixture.snapshot(|it| format_document(it, it.file_id(&path("a.scm")).unwrap()));
        let text = TextEdit::apply(fixture.text("a.scm"), &edits).unwrap();
        text.rsplit("\n(").next().unwrap().replace('\n', "|")
    }

    #[track_caller]
    fn indents(rules: &str, expected: &str) {
        let unindented = expected.split('|').map(str::trim_start).collect::<Vec<_>>().join("|");
        let case = format!("(define-syntax mac (syntax-rules () {rules}))\n({unindented}");
        assert_eq!(formatted(&case, Value::Null), expected, "{rules}");
    }

    #[test]
    fn a_pattern_that_ends_in_a_body_gives_a_style() {
        indents("((_ n body ...) (f n body ...))", "mac 1|  2)");
        indents("((_ v e e1 e2 ...) (let ((v e)) e1 e2 ...))", "mac x|    1|  2|  3)");
        indents("((_ test form ...) (when test form ...))", "mac 1|  2)");
        indents("((_ . forms) (call (lambda () . forms)))", "mac|  1)");
        indents(
            "((_ (v) x ...) (begin x ...)) ((_ name (v) x ...) (let name () x ...))",
            "mac loop (v)|  1)",
        );
    }

    #[test]
    fn other_patterns_indent_as_calls() {
        indents("((_ x ...) (list x ...))", "mac 1|     2)");
        indents("((_ a body) (begin a body))", "mac 1|     2)");
        indents("((_ x y ...) (if x x (mac y ...))) ((_) #f)", "mac 1|     2)");
    }

    #[test]
    fn procedural_macros_have_patterns_too() {
        let case =
            "(define-syntax (mac x) (syntax-case x () ((_ a b ...) #'(let ((t a)) b ...))))\n(mac 1|2)";
        assert_eq!(formatted(case, Value::Null), "mac 1|  2)");
        let case = "(define-macro (mac a . rest) `(when ,a ,@rest))\n(mac 1|2)";
        assert_eq!(formatted(case, json!({"top-environment": "s7"})), "mac 1|  2)");
    }

    #[test]
    fn the_binding_decides_and_not_the_spelling() {
        let library = "--- m.sls\n(library (m) (export with outer) (import (rnrs))
            (define-syntax with (syntax-rules () ((_ a x ...) (let () a x ...))))
            (define-syntax outer (syntax-rules () ((_ a y ...) (with (f a) y ...)))))\n--- a.scm\n";
        let program = |code| {
            formatted(&format!("{library}(import (prefix (rnrs) r:) (prefix (m) m:))\n{code}"), Value::Null)
        };
        assert_eq!(program("(m:with|1)"), "m:with|  1)");
        assert_eq!(program("(m:outer 1|2)"), "m:outer 1|  2)");
        assert_eq!(
            program("(r:lambda (m:outer)|(m:outer 1|2))"),
            "r:lambda (m:outer)|  (m:outer 1|           2))"
        );
    }

    #[test]
    fn a_setting_overrides_every_other_style() {
        let settings = json!({"indent": {"mac": "call", "when": 0, "test-group": 1}});
        let rules = "(define-syntax mac (syntax-rules () ((_ body ...) (begin body ...))))";
        assert_eq!(formatted(&format!("{rules}\n(mac|1)"), settings.clone()), "mac| 1)");
        assert_eq!(formatted("\n(when|1)", settings.clone()), "when|  1)");
        assert_eq!(formatted("\n(test-group 1|2)", settings), "test-group 1|  2)");
    }

    #[test]
    fn a_new_line_in_a_half_typed_use_is_indented() {
        let fixture = Fixture::new("(define-syntax mac (syntax-rules () ((_ a body ...) 1)))\n(mac 1\n«a»");
        assert_eq!(fixture.at("a", format_line).unwrap().text, "  ");
    }
}
