//! Hover: what a name is, and which library it comes from.

use scheme_document::TextRange;
use scheme_expander::BindingKind;

use crate::{FilePosition, Snapshot};

/// A description of an identifier.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The identifier.
    pub range: TextRange,
    name: String,
    kind: &'static str,
    library: Option<String>,
}

/// Describes the identifier at a position.
pub fn hover(snapshot: &Snapshot, at: FilePosition) -> Option<Hover> {
    let occurrence = snapshot.occurrence_at(at)?;
    let symbol = occurrence.symbols.first()?;
    let kind = match symbol.kind {
        BindingKind::Variable => "variable",
        BindingKind::Parameter => "parameter",
        BindingKind::Procedure => "procedure",
        BindingKind::Macro => "syntax",
        BindingKind::PatternVariable => "pattern variable",
        BindingKind::Record => "record type",
        BindingKind::Field => "field",
        BindingKind::Module => "module",
        _ => return None,
    };
    Some(Hover { range: occurrence.range, name: symbol.name.to_string(), kind, library: symbol.library() })
}

impl Hover {
    /// The description as Markdown.
    pub fn markdown(&self) -> String {
        self.render(|code| {
            let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
            let (ticks, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
            format!("{ticks}{pad}{}{pad}{ticks}", code.replace(['\n', '\r'], " "))
        })
    }

    /// The description without markup.
    pub fn plain_text(&self) -> String {
        self.render(str::to_owned)
    }

    fn render(&self, code: impl Fn(&str) -> String) -> String {
        let origin = self.library.as_deref().map(|library| format!(" from {}", code(library)));
        format!("{}: {}{}", code(&self.name), self.kind, origin.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn names_the_kind_and_the_library() {
        let fixture =
            Fixture::new("(library (a b) (export f) (import (rnrs)) (define («f»f «x»|x`|) «one»1))");
        assert_eq!(fixture.at("f", super::hover).unwrap().plain_text(), "f: procedure from (a b)");
        assert_eq!(fixture.at("x", super::hover).unwrap().markdown(), "`` x` ``: parameter");
        assert_eq!(fixture.at("one", super::hover), None);
    }
}
