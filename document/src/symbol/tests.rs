use super::*;

#[test]
fn identifiers_are_told_from_other_text() {
    for text in ["a", "->x", "1+", "...", "|a b|", "a\\x20;b", "λ", "+"] {
        assert!(is_identifier(text, Lexis::Standard), "{text}");
    }
    for text in ["", "1", "+i", ".", "a b", "(a)", "#t", "a;", "|a", "a|", "a\\", "'a", "a'", " a", "#:a"] {
        assert!(!is_identifier(text, Lexis::Standard), "{text}");
    }
    assert!(is_identifier("a'[|", Lexis::S7));
    assert!(!is_identifier("|a b|", Lexis::S7));
}

#[test]
fn keywords_have_a_style_and_a_name() {
    assert_eq!(keyword("#:a:"), Some((KeywordStyle::Hash, "a:")));
    assert_eq!(keyword(":a:"), Some((KeywordStyle::Prefix, "a:")));
    assert_eq!(keyword("a:"), Some((KeywordStyle::Suffix, "a")));
    assert_eq!(["", ":", "#:", "a", "a:b"].map(keyword), [None; 5]);
}

#[test]
fn escapes_only_what_needs_it() {
    assert_eq!(write_symbol("list->vector", Lexis::Standard), "list->vector");
    assert_eq!(write_symbol("a b", Lexis::Standard), "a\\x20;b");
    assert_eq!(write_symbol("12", Lexis::Standard), "\\x31;2");
    assert_eq!(write_symbol("a b", Lexis::S7), "(symbol \"a b\")");
}
