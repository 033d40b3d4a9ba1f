use super::*;

#[test]
fn matches_as_a_gitignore_in_its_folder() {
    let lines = ["tests/", "./bin/*.sps", "*.run.ss", "/top.ss", "!keep.run.ss"];
    let patterns = Patterns::new(Path::new("/p"), lines.map(String::from).into());
    for path in ["/p/tests/a/b.sps", "/p/bin/a.sps", "/p/x/a.run.ss", "/p/top.ss", "/else/a.run.ss"] {
        assert!(patterns.matches(Path::new(path)), "{path}");
    }
    for path in [
        "/p/a.sps",
        "/p/x/bin/a.sps",
        "/p/keep.run.ss",
        "/else/top.ss",
        "/else/tests/a.ss",
        "untitled:1",
        "/",
    ] {
        assert!(!patterns.matches(Path::new(path)), "{path}");
    }
}
