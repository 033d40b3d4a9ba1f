use super::*;

#[test]
fn reads_and_describes_counts() {
    let describe = |text| Arity::parse(text).unwrap().to_string();
    assert_eq!(describe("1"), "1 argument");
    assert_eq!(describe("0,2-3"), "0, 2 or 3 arguments");
    assert_eq!(describe("0,2+"), "0 or at least 2 arguments");
    assert_eq!(Arity::parse("-"), None);
}

#[test]
fn very_long_parameter_lists_never_reject_the_right_count() {
    assert!(Arity::exactly(100).accepts(100));
    assert!(!Arity::exactly(100).accepts(3));
    assert!(!Arity::exactly(62).accepts(63));
}
