use lsp_types::Range;

use super::*;

fn change(from: (u32, u32), to: (u32, u32), text: &str) -> TextDocumentContentChangeEvent {
    let range = Range::new(Position::new(from.0, from.1), Position::new(to.0, to.1));
    TextDocumentContentChangeEvent { range: Some(range), range_length: None, text: text.into() }
}

#[test]
fn each_change_sees_the_one_before() {
    let whole = TextDocumentContentChangeEvent { range: None, range_length: None, text: "😀b".into() };
    let changes = vec![whole, change((0, 2), (0, 2), "\r\n"), change((1, 0), (1, 1), "c")];
    assert_eq!(edited("old", changes, PositionEncoding::Utf16), "😀\r\nc");
}

#[test]
fn ranges_that_do_not_fit_are_clamped() {
    let apply = |change| edited("é\nb", vec![change], PositionEncoding::Utf8);
    assert_eq!(apply(change((0, 99), (9, 0), "!")), "é!");
    assert_eq!(apply(change((0, 1), (0, 1), "!")), "!é\nb");
    assert_eq!(apply(change((1, 1), (1, 0), "!")), "é\n!");
}

#[test]
fn a_position_in_a_long_text_is_found_as_the_whole_index_finds_it() {
    let text = ["(é \"😀\")\n".repeat(3000), "a\r\nb\rc\n".repeat(4000), "end".into()].concat();
    let lines = LineIndex::new(&text);
    for line in (0..lines.line_count()).step_by(211).chain([lines.line_count() - 1, lines.line_count() + 5]) {
        for at in [0, 5, 99].map(|column| LineCol { line, column }) {
            let expected = usize::from(lines.offset(at, PositionEncoding::Utf16));
            assert_eq!(offset_of(&text, at, PositionEncoding::Utf16), expected, "{at:?}");
        }
    }
}
