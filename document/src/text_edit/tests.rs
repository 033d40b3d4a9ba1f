use super::*;

fn edit(start: u32, end: u32, text: &str) -> TextEdit {
    TextEdit { range: TextRange::new(start.into(), end.into()), text: text.into() }
}

#[test]
fn applies_edits_given_in_any_order() {
    assert_eq!(TextEdit::apply("abcd", &[edit(3, 4, "x"), edit(0, 2, "")]).unwrap(), "cx");
}

#[test]
fn the_edit_between_two_texts_covers_whole_words() {
    assert_eq!(TextEdit::between("(a point-x b)", "(a pt-x b)"), Some(edit(3, 10, "pt-x")));
    assert_eq!(TextEdit::between("a\r\n b", "a\n b"), Some(edit(0, 3, "a\n")));
    assert_eq!(TextEdit::between("same", "same"), None);
}

#[test]
fn refuses_edits_that_do_not_fit() {
    assert_eq!(TextEdit::apply("abcd", &[edit(0, 2, ""), edit(1, 3, "")]), None);
    assert_eq!(TextEdit::apply("abcd", &[edit(2, 9, "")]), None);
    assert_eq!(TextEdit::apply("λ", &[edit(1, 1, "x")]), None);
}
