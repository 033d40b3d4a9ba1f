use scheme_document::SyntaxTree;

use super::*;

fn read(text: &str) -> Option<String> {
    let tree = SyntaxTree::parse(text, Lexis::Standard);
    LibraryName::from_node(tree.root().children().next().unwrap()).map(|name| name.to_string())
}

#[test]
fn drops_versions_and_spellings() {
    assert_eq!(read("(rnrs |base| ((>= 6)))").unwrap(), "(rnrs base)");
    assert_eq!(read("[srfi 01 :1 |a b|]").unwrap(), "(srfi 1 :1 a\\x20;b)");
}

#[test]
fn other_data_are_no_names() {
    for text in ["a", "()", "((1))", "(a (1) b)", "(a \"b\")", "(a . b)", "(a 1.5)", "#(a)"] {
        assert_eq!(read(text), None, "{text}");
    }
}
