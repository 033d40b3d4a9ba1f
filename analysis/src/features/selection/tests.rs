use crate::fixture::Fixture;

fn shown(case: &str) -> Vec<String> {
    let fixture = Fixture::new(case);
    fixture.at("x", super::selection_ranges).into_iter().map(|it| fixture.text("a.scm")[it].into()).collect()
}

#[test]
fn grows_from_the_atom_to_the_file() {
    assert_eq!(shown("(f '(a«x»b)) c"), ["ab", "(ab)", "'(ab)", "(f '(ab))", "(f '(ab)) c"]);
    assert_eq!(shown("(f \"a«x»b\""), ["ab", "\"ab\"", "(f \"ab\""]);
    assert_eq!(shown("(f ; a«x»b\n)"), ["; ab", "(f ; ab\n)"]);
}

#[test]
fn blank_space_selects_no_neighbour() {
    assert_eq!(shown("(a «x» b)"), ["(a  b)"]);
}
