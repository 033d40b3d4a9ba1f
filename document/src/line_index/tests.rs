use super::PositionEncoding::*;
use super::*;

const TEXT: &str = "é\r\na😀λb\rc\n";

#[test]
fn counts_columns_in_each_encoding() {
    let index = LineIndex::new(TEXT);
    let b = TextSize::new(TEXT.find('b').unwrap() as u32);
    for (encoding, column) in [(Utf8, 7), (Utf16, 4), (Utf32, 3)] {
        assert_eq!(index.position(b, encoding), LineCol { line: 1, column });
        assert_eq!(index.offset(LineCol { line: 1, column }, encoding), b);
    }
    assert_eq!(index.line_count(), 4);
    assert_eq!(&TEXT[index.line_range(2).unwrap()], "c");
    assert_eq!(index.line_range(4), None);
}

#[test]
fn clamps_what_is_not_a_position() {
    let index = LineIndex::new(TEXT);
    let offset = |line, column| u32::from(index.offset(LineCol { line, column }, Utf16));
    assert_eq!([offset(0, u32::MAX), offset(1, 2), offset(9, 0)], [2, 5, TEXT.len() as u32]);
    assert_eq!(index.position(3.into(), Utf16), LineCol { line: 0, column: 1 });
    assert_eq!(index.position(7.into(), Utf16), LineCol { line: 1, column: 1 });
    assert_eq!(index.position(99.into(), Utf16), LineCol { line: 3, column: 0 });
}
