use super::*;
use crate::TextSize;
use crate::fixture::Fixture;

/// The tokens from the mark `x` on.
fn shown(case: &str) -> Vec<String> {
    let fixture = Fixture::new(case);
    let text = fixture.text("a.scm");
    let tokens = fixture.at("x", |snapshot, at| {
        semantic_tokens(snapshot, at.file, TextRange::new(at.offset, TextSize::of(text)))
    });
    let describe = |it: &SemanticToken| {
        let flags =
            [(it.is_definition, " defined"), (it.is_assignment, " assigned"), (it.is_builtin, " built-in")];
        let flags: String = flags.iter().filter(|(is_on, _)| *is_on).map(|(_, word)| *word).collect();
        format!("{} {:?}{flags}", &text[it.range], it.kind)
    };
    tokens.iter().map(describe).collect()
}

#[test]
fn goes_by_binding_and_not_by_spelling() {
    assert_eq!(
        shown("(define «x»(f if) (set! if car"),
        [
            "f Procedure defined",
            "if Parameter defined",
            "set! Macro built-in",
            "if Parameter assigned",
            "car Procedure built-in"
        ]
    );
}

#[test]
fn data_and_unbound_names_have_none() {
    assert_eq!(shown("(list «x»'car nowhere \"car\") ; car"), [""; 0]);
}
