use super::*;

#[test]
fn matches_whole_endings_only() {
    let filter = FileFilter::new([".scm.txt", "ss", ""]);
    assert!(["a.scm.txt", "dir/a.b.ss"].iter().all(|name| filter.matches(Path::new(name))));
    for name in ["a.txt", "a.scm", "a.css", "ss", ".#a.ss", "a.ss~", "a."] {
        assert!(!filter.matches(Path::new(name)), "{name}");
    }
}
