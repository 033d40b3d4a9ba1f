use scheme_document::{Lexis, Node, SyntaxTree};

use super::*;

/// The set's source, and what the exports `a` and `p:b` are called.
fn arrivals(text: &str, read: fn(Node<'_>) -> ImportSet<Node<'_>>) -> String {
    let tree = SyntaxTree::parse(text, Lexis::Standard);
    let set = read(tree.root().children().next().unwrap());
    format!("{}: {}", set.source.text(), [set.spellings("a"), set.spellings("p:b")].concat().join(" "))
}

#[test]
fn each_operator_changes_the_names() {
    for (text, expected) in [
        ("(l)", "(l): a p:b"),
        ("(only (l) a)", "(l): a"),
        ("(except (l) a)", "(l): p:b"),
        ("(rename (l) (a c) (a d))", "(l): c d p:b"),
        ("(alias (l) (a c))", "(l): a c p:b"),
        ("(prefix (l) x)", "(l): xa xp:b"),
        ("(add-prefix (only (l) a) x)", "(l): xa"),
        ("(only (drop-prefix (l) p:) b)", "(l): b"),
        ("(for (library (only (1))) expand)", "(only (1)): a p:b"),
        ("(only m a)", "m: a"),
        ("(only l a)", "(only l a): a p:b"),
    ] {
        assert_eq!(arrivals(text, |set| ImportSet::read(set, |it| it.text() == "m")), expected, "{text}");
    }
}

#[test]
fn an_interface_selects_before_it_prefixes() {
    let read: fn(Node<'_>) -> ImportSet<Node<'_>> = |it| ImportSet::read_interface(it);
    assert_eq!(arrivals("(l m)", read), "(l m): a p:b");
    assert_eq!(arrivals("((l) #:prefix x #:select ((a . c)))", read), "(l): xc");
    assert_eq!(arrivals("((l) :select (p:b))", read), "(l): p:b");
}

#[test]
fn the_list_of_operators_is_the_parsers() {
    for word in IMPORT_OPERATORS {
        let tree = SyntaxTree::parse(format!("({word} (l))"), Lexis::Standard);
        assert!(ImportStep::read(tree.root().children().next().unwrap()).is_some(), "{word}");
    }
}
