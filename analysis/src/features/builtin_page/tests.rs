use crate::fixture::Fixture;

#[test]
fn describes_a_built_in_and_has_no_diagnostics() {
    let mut fixture = Fixture::new("(«max»max 1) (lambda (car) «own»car)");
    assert_eq!(fixture.at("own", super::builtin_page), None);
    let page = fixture.at("max", super::builtin_page).unwrap();
    assert_eq!((&*page.file_name, &page.text[page.range]), ("r6rs.scm", "max"));
    assert!(page.text[page.range.start().into()..].split("\n\n").next().unwrap().ends_with("(rnrs base)"));
    fixture.edit("/cache/r6rs.scm", &page.text);
    assert_eq!(fixture.diagnostics("/cache/r6rs.scm"), []);
}
