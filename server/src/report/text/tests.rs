use super::*;

#[test]
fn a_long_line_is_cut_between_characters() {
    let text = format!("{0} fault {0}", "語".repeat(1000));
    let (source, span) = excerpt(&text, 0..text.len(), 3001..3006);
    assert_eq!(&source[span], "fault");
    assert!(source.len() < 3 * CONTEXT);
}

#[test]
fn a_fault_of_several_lines_is_marked_on_its_first() {
    assert_eq!(excerpt("a\n (b\n c)", 2..5, 3..9), (" (b", 1..3));
}
