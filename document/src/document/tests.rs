use super::*;

#[test]
fn a_compacted_document_has_the_same_nodes_when_asked() {
    let whole = Document::from_tree(Arc::new(SyntaxTree::parse_folded("(A ; b\n [c", Lexis::Standard)), None);
    let compact = whole.compacted();
    assert_eq!(
        (compact.tree.errors(), compact.tree.comments()),
        (whole.tree.errors(), whole.tree.comments())
    );
    assert!(compact.tree.nodes.get().is_none());
    let nodes = |it: &Document| -> Vec<_> {
        it.tree
            .nodes()
            .map(|node| (node.range(), node.symbol().map(String::from), it.stable_id(node)))
            .collect()
    };
    assert_eq!(nodes(&compact), nodes(&whole));
}

#[test]
fn only_a_changed_text_is_read_again() {
    let mut store = DocumentStore::new();
    let first = store.update(1, "(a)", Lexis::Standard, Some(1));
    let same = store.update(1, "(a)", Lexis::Standard, Some(2));
    assert!(Arc::ptr_eq(first.tree(), same.tree()));
    assert_eq!(same.version(), Some(2));
    let other_lexis = store.update(1, "(a)", Lexis::S7, Some(3));
    assert!(!Arc::ptr_eq(first.tree(), other_lexis.tree()));
    store.update(1, "(b)", Lexis::S7, Some(4));
    assert_eq!((first.text(), store.remove(&1).unwrap().text()), ("(a)", "(b)"));
    assert!(store.get(&1).is_none());
}
