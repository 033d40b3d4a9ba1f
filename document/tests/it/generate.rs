//! Seeded generators for the property tests.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use scheme_document::{Lexis, Node};

pub fn config(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn lexis() -> impl Strategy<Value = Lexis> {
    select(&[Lexis::Standard, Lexis::S7][..])
}

/// Pieces of lexemes in any order, which is rarely valid.
pub fn junk() -> impl Strategy<Value = String> {
    let pieces: Vec<&str> =
        "( ( ( ) ) ) [ ] #( #u8( #[ ' ` , ,@ #' #; #| |# | \\ \" \" ; # #! !# #\\ #{ } }# #0= #0# #& . \
                             a λ 1 x41; #t #: #% #<<a #> <# #\" #_ #!fold-case define library let #2d #x"
            .split(' ')
            .chain([" ", " ", " ", "\n", "\n  ", "\r\n", "\r", "\t", "\u{feff}"])
            .collect();
    let piece =
        prop_oneof![20 => select(pieces).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

/// Valid code with careless layout and all kinds of comments.
pub fn program() -> impl Strategy<Value = String> {
    let atoms = [
        "a",
        "b",
        "define",
        "let",
        "lambda",
        "if",
        "12",
        "\"s\"",
        "\"two\n lines\"",
        "#\\(",
        "#\\ ",
        "|x y|",
        "λ",
    ];
    let datum = select(atoms.to_vec()).prop_map(String::from).prop_recursive(5, 40, 5, |inner| {
        let brackets =
            select(&[("(", ")"), ("(", ")"), ("[", "]"), ("#(", ")"), ("'(", ")"), ("( ", "\n)")][..]);
        (brackets, sequence(inner)).prop_map(|((open, close), inside)| format!("{open}{inside}{close}"))
    });
    sequence(datum)
}

fn sequence(datum: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let gaps = [
        " ",
        " ",
        " ",
        "\n",
        "\n   ",
        "\n\n\t",
        " ; note\n",
        "\n ;; above\n",
        " #|b|# ",
        " #;(c\n d) ",
        " \r\n",
    ];
    prop::collection::vec((datum, select(gaps.to_vec())), 0..5).prop_map(|items| {
        let last = items.len().saturating_sub(1);
        let spelled =
            items.iter().enumerate().map(|(index, (datum, gap))| match index == last && !gap.contains(';') {
                true => datum.clone(),
                false => format!("{datum}{gap}"),
            });
        spelled.collect()
    })
}

/// A program, sometimes with one bracket taken out.
pub fn half_typed_program() -> impl Strategy<Value = String> {
    (program(), any::<prop::sample::Index>(), 0..3).prop_map(|(mut text, which, chance)| {
        let brackets: Vec<usize> = text.match_indices(['(', ')']).map(|(at, _)| at).collect();
        if chance == 0 && !brackets.is_empty() {
            text.remove(*which.get(&brackets));
        }
        text
    })
}

/// A node without its layout and comments.
pub fn data(node: Node<'_>) -> String {
    match node.is_atom() {
        true => node.text().into(),
        false => format!("{:?}({})", node.kind(), node.children().map(data).collect::<Vec<_>>().join(" ")),
    }
}
