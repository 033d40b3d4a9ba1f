use std::path::Component;

use super::*;

fn paths(parts: &[&str]) -> Vec<PathBuf> {
    candidate_paths(&LibraryName::new(parts.iter().copied()), "ikarus")
}

#[test]
fn recognises_variants() {
    assert_eq!(implementation_of("compat.ikarus.sls"), Some("ikarus"));
    for plain in ["compat.sls", ".hidden.sls", "lib-1.2.sls", "parser.test.scm", "sls"] {
        assert_eq!(implementation_of(plain), None, "{plain}");
    }
}

#[test]
fn the_variant_comes_first() {
    let expected =
        ["a/b.ikarus.sls", "a/b.sls", "a/b.ss", "a/b.sld", "a/b.scm", "a/b/main.ikarus.sls", "a/b/main.sls"];
    assert_eq!(paths(&["a", "b"]), expected.map(PathBuf::from));
}

#[test]
fn tries_encodings_and_srfi_spellings() {
    assert!(paths(&["srfi", ":2", "and-let*"]).contains(&"srfi/%3a2/and-let%2a.sls".into()));
    for path in ["srfi/1.sld", "srfi/srfi-1.scm", "srfi/%3a1.sls"] {
        assert!(paths(&["srfi", "1"]).contains(&path.into()), "{path}");
    }
    assert!(!paths(&["other", "1"]).contains(&"other/%3a1.sls".into()));
}

#[test]
fn stays_inside_the_folder() {
    for parts in [&["..", "x"][..], &["/etc", "x"], &["a/../../b"], &["", "x"], &[]] {
        let is_inside = |path: &PathBuf| path.components().all(|part| matches!(part, Component::Normal(_)));
        assert!(paths(parts).iter().all(is_inside), "{parts:?}");
    }
}
