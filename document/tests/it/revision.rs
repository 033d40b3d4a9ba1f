//! Reading only the edited list gives the tree that reading the whole text does.

use std::sync::Arc;

use proptest::prelude::*;
use scheme_document::{Difference, Document, Lexis, LineIndex, SyntaxTree};

use crate::generate;

fn described(tree: &SyntaxTree) -> String {
    let node = |it: scheme_document::Node| {
        format!("{it:?} {:?} {:?} {}\n", it.parent().map(|it| it.id()), it.symbol(), it.descendants().len())
    };
    format!("{}{:?}{:?}", tree.nodes().map(node).collect::<String>(), tree.comments(), tree.errors())
}

/// The text that was read again, if only a part was.
fn reread(old: &str, new: &str, lexis: Lexis) -> Option<String> {
    let text: Arc<str> = new.into();
    let (tree, difference) = SyntaxTree::parse(old, lexis).revised(&text, Difference::between(old, new))?;
    assert_eq!(described(&tree), described(&SyntaxTree::parse(new, lexis)), "{old:?} to {new:?}");
    Some(new[difference.new].into())
}

#[test]
fn only_the_innermost_list_is_read() {
    let part = |old, new| reread(old, new, Lexis::Guile);
    assert_eq!(part("(a (b c) d) ; e\n(f)", "(a (b (x) c) d) ; e\n(f)").unwrap(), "(b (x) c)");
    assert_eq!(part("(a) (b) (c) (d)", "(a) (b) x (y) (c) (d)").unwrap(), "(b) x (y) (c)");
    assert_eq!(part("#!fold-case (a (B))", "#!fold-case (a (BC))").unwrap(), "(BC)");
}

#[test]
fn an_edit_that_reaches_further_has_the_whole_text_read() {
    for (old, new) in [
        ("(a (b) c)", "(a (b ;) c)"),
        ("(a (b) c)", "(a (b (c) c)"),
        ("(a . (b c))", "(a . (b) (c))"),
        ("(| (b) c)", "(| (b|) c)"),
        ("(a (#0=b) #0#)", "(a (b) #0#)"),
        ("(a (b) C)", "(a (b #!fold-case) C)"),
        ("(read-set! keywords 'prefi) (:a)", "(read-set! keywords 'prefix) (:a)"),
        ("(read-set! keywords 'prefix) (:a)", "(read-set! keywords 'prefix) (:ab)"),
    ] {
        assert_eq!(reread(old, new, Lexis::Guile), None, "{new}");
    }
}

proptest! {
    #![proptest_config(generate::config(6))]

    #[test]
    fn a_large_tree_that_is_revised_again_and_again_is_the_tree_of_its_text(edits in [(); 8].map(|()| (0..5_usize, 0..4_usize))) {
        let others = format!("({}) ", "a ".repeat(100)).repeat(45);
        let mut text = format!("{others}(a (x) '(b x)) ; c\n(d (e (x x))) #;(f) `(x)(h) {others}");
        let mut tree = SyntaxTree::parse(&*text, Lexis::Standard);
        for (place, kind) in edits {
            let at = text.match_indices('x').cycle().nth(place).unwrap().0;
            let new = format!("{}{}{}", &text[..at], ["xy", "(x (z))", "x ; w\n", "x) (v"][kind], &text[at + 1..]);
            let parsed = SyntaxTree::parse(&*new, Lexis::Standard);
            let revised = tree.revised(&new.as_str().into(), Difference::between(&text, &new));
            prop_assert!(revised.is_some() || kind == 3);
            tree = revised.map_or_else(|| parsed.clone(), |(tree, _)| tree);
            prop_assert!(described(&tree) == described(&parsed));
            text = new;
        }
    }
}

proptest! {
    #![proptest_config(generate::config(512))]

    #[test]
    fn a_revised_line_index_is_the_index_of_its_text(parts in [(); 4].map(|()| "[a\r\n\né😀]{0,8}")) {
        let [before, removed, added, after] = parts;
        let (old, new) = (format!("{before}{removed}{after}"), format!("{before}{added}{after}"));
        let document = Document::new(&*old, Lexis::Standard, None);
        document.lines();
        let tree = Arc::new(SyntaxTree::parse(&*new, Lexis::Standard));
        let revised = document.followed_by(tree, Difference::between(&old, &new), None);
        prop_assert_eq!(revised.lines(), &LineIndex::new(&new));
    }



    #[test]
    fn a_revised_tree_is_the_tree_of_its_text(
        text in generate::program(),
        insertion in prop_oneof![generate::junk(), generate::program(), Just("x".to_owned())],
        lexis in generate::lexis(),
    ) {
        let old = format!("(a (b)) ({text}\n) (c)");
        let places: Vec<usize> = old.char_indices().map(|(at, _)| at).collect();
        for (index, at) in places.iter().enumerate().step_by(1 + places.len() / 8) {
            let end = places.get(index + index % 3).unwrap_or(at);
            reread(&old, &format!("{}{insertion}{}", &old[..*at], &old[*end..]), lexis);
        }
    }
}

const DEFINITION: &str = "(define (f x)\n  (let ([y \"a\"])\n    '(x . y))) ; c\n";

/// A long text with some definitions after so many other forms.
fn long_text(others: usize) -> String {
    let others = format!("({})\n", "a ".repeat(100)).repeat(others);
    format!(";{}\n{others}{}", " ".repeat(110_000), DEFINITION.repeat(16))
}

#[test]
fn in_a_long_text_a_missing_bracket_has_only_the_forms_around_it_read() {
    let old = long_text(0);
    let new = [&old[..old.len() - 8 * DEFINITION.len()], "(g (h\n", &DEFINITION.repeat(8)].concat();
    assert!(reread(&old, &new, Lexis::Standard).unwrap().len() < 9 * DEFINITION.len());
    let inside =
        [&old[..old.len() - 8 * DEFINITION.len()], "(g (h)\n   (i (j)\n      (k)))\n", &DEFINITION.repeat(8)]
            .concat();
    assert_eq!(reread(&inside, &inside.replace("(j)", "(j"), Lexis::Standard).unwrap(), "(i (j\n      (k))");
    assert!(reread(&new, &old, Lexis::Standard).is_some());
    assert_eq!(reread(&old, &new.replace("(h", "\"h"), Lexis::Standard), None);
}

proptest! {
    #![proptest_config(generate::config(24))]

    #[test]
    fn a_long_text_with_errors_that_is_revised_again_and_again_is_the_tree_of_its_text(
        others in prop_oneof![7 => Just(0), 1 => Just(90)],
        nested in 0..6_usize,
        edits in [(); 6].map(|()| (0..3 * DEFINITION.len(), 0..2_usize, "[()()()\\[\\]\n x'.;\"]{0,2}|#;|\n\\(|#0#")),
    ) {
        let mut text = format!("(begin\n{})\n{}", "(a)\n".repeat(nested), long_text(others));
        let (mut tree, start) = (SyntaxTree::parse(&*text, Lexis::Standard), text.len() - 10 * DEFINITION.len());
        for (place, removed, inserted) in edits {
            let new = [&text[..start + place], &inserted, &text[start + place + removed..]].concat();
            let parsed = SyntaxTree::parse(&*new, Lexis::Standard);
            let revised = tree.revised(&new.as_str().into(), Difference::between(&text, &new));
            tree = revised.map_or_else(|| parsed.clone(), |(tree, _)| tree);
            prop_assert!(described(&tree) == described(&parsed), "{:?} to {:?}", &text[start..], &new[start..]);
            text = new;
        }
    }
}
