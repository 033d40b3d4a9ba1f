use super::*;

#[test]
fn every_code_has_its_own_section_without_markup() {
    for &code in Code::ALL {
        let text = explanation(code);
        assert!(text.starts_with(&format!("{code}\n\nDefault: ")), "{text}");
        assert_eq!(text.matches("Default: ").count(), 1, "{text}");
        assert!(!["](", "```", "##", "|--"].iter().any(|markup| text.contains(markup)), "{text}");
    }
}

#[test]
fn prose_is_filled_and_an_example_keeps_its_columns() {
    let text =
        plain("See\n[this](a.md#b).\n\n```scheme\n(let ([a](b))\n\n;     ^\n```\n\n- one\n  two\n- three");
    assert_eq!(text, "See this.\n\n    (let ([a](b))\n    \n    ;     ^\n\n- one two\n- three");
    assert_eq!(fill(&"word ".repeat(16), "- "), format!("-{}\n  word", " word".repeat(15)));
}

#[test]
fn each_cell_of_a_table_gets_its_heading() {
    assert_eq!(plain("| A | B |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |"), "  A: 1\n  B: 2\n\n  A: 3\n  B: 4");
}

#[test]
fn a_comment_is_advised_only_where_there_is_a_form() {
    assert!(explanation(Code::UnusedImport).contains("allow unused-import"));
    assert!(!explanation(Code::NotScheme).contains("allow not-scheme"));
}
