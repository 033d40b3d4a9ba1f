use super::*;
use crate::MAX_DEPTH;

#[test]
fn what_lies_below_the_nesting_limit_takes_no_tokens() {
    let count = |text: String| lex(&text, Lexis::default(), Case::Kept, None).tokens.len();
    assert_eq!(count("(a ".repeat(10 * MAX_DEPTH)), 2 * MAX_DEPTH + 1);
    assert_eq!(count("(a)".repeat(10 * MAX_DEPTH)), 30 * MAX_DEPTH);
}
