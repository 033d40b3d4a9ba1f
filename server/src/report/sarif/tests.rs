use super::*;

#[test]
fn every_code_has_advice() {
    let lacking: Vec<_> = Code::ALL.iter().filter(|code| advice(**code).is_none()).collect();
    assert!(lacking.is_empty(), "add {lacking:?} to advice.tsv");
}

#[test]
fn a_message_holds_no_placeholder_and_no_link() {
    assert_eq!(message("`{0}` in [a](1)")["text"], r"`{{0}}` in \[a\](1)");
    assert_eq!(message(r"expected `]` after #\a")["text"], r"expected `]` after #\a");
}
