use serde_json::json;

use super::*;

#[test]
fn takes_the_first_known_encoding_or_utf16() {
    let chosen = |offer| Capabilities::new(json!({ "general": { "positionEncodings": offer } })).encoding();
    assert_eq!(chosen(json!(["utf-7", "utf-32", "utf-8"])), PositionEncoding::Utf32);
    assert_eq!(chosen(json!(["utf-8", "utf-16"])), PositionEncoding::Utf8);
    assert_eq!(chosen(json!(8)), PositionEncoding::Utf16);
}

#[test]
fn markdown_must_be_asked_for() {
    let capabilities = Capabilities::new(json!({ "a": ["markdown"], "b": ["plaintext", "markdown"] }));
    assert_eq!(capabilities.markup("/a"), MarkupKind::Markdown);
    assert_eq!(capabilities.markup("/b"), MarkupKind::PlainText);
    assert_eq!(capabilities.markup("/c"), MarkupKind::PlainText);
}
