use super::*;

fn name(parts: &str) -> LibraryName {
    LibraryName::new(parts.split_whitespace())
}

fn children(index: &LibraryIndex<u32>, prefix: &str) -> String {
    index.children(name(prefix).parts()).collect()
}

#[test]
fn finds_providers_and_children() {
    let mut index = LibraryIndex::new();
    index.insert(2, [name("a b"), name("a b"), name("a")]);
    index.insert(1, [name("a b"), name("a c d"), name("a c e"), name("z y")]);
    assert_eq!(index.providers(&name("a b")), [1, 2]);
    assert!(index.providers(&name("a c")).is_empty());
    assert_eq!(
        ["", "a", "a c", "a b", "q"].map(|prefix| children(&index, prefix)),
        ["az", "bc", "de", "", ""]
    );
    assert_eq!(index.iter().count(), 5);
}

#[test]
fn moving_and_removing_prune_the_tree() {
    let mut index = LibraryIndex::new();
    index.insert(1, []);
    assert_eq!(index.root_files().count(), 1);
    index.insert(1, [name("a b c"), name("k")]);
    assert_eq!(index.root_files().count(), 0);
    assert_eq!(index.update(1, [name("k"), name("x")]), [name("a b c"), name("x")]);
    assert_eq!(children(&index, ""), "kx");
    assert_eq!(index.update(1, index.names(&1).to_vec()), []);
    assert_eq!(index.remove(&1), [name("k"), name("x")]);
    assert_eq!(index, LibraryIndex::new());
}
