use crate::fixture::Fixture;

fn shown(text: &str) -> Vec<String> {
    let folds = Fixture::new(&format!("«x»{text}")).at("x", |snapshot, at| super::folds(snapshot, at.file));
    folds.iter().map(|it| format!("{:?} {}", it.kind, &text[it.range])).collect()
}

#[test]
fn folds_forms_imports_and_runs_of_comments() {
    assert_eq!(
        shown("; a\n; b\n(import\n (x))\n(f (g\n 1))\n#|\n|#"),
        ["Comment ; a\n; b", "Imports (import\n (x))", "Code (f (g\n 1))", "Comment #|\n|#"]
    );
    assert_eq!(shown("(f\n  1\n\n\n(g)"), ["Code (f\n  1"]);
}

#[test]
fn single_lines_do_not_fold() {
    assert_eq!(shown("(f) ; a\n; b\n\n; c\n(g) ; d"), [""; 0]);
}
