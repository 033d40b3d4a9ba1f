//! The manual: what the binary prints of it, and the examples and links of its pages.

use crate::folder::{Folder, run};

fn output(arguments: &[&str]) -> (i32, String, String) {
    let (code, out, err) = run(&Folder::new(&[]), arguments, b"");
    (code, String::from_utf8(out).unwrap(), err)
}

#[test]
fn explains_a_code_and_suggests_one_for_a_slip() {
    let (code, page, _) = output(&["explain", "unbound-identifier"]);
    assert!(code == 0 && page.contains("\n    (dispaly (list \"hello\"))\n    ;^^^^^^^\n"), "{page}");
    let (code, page, complaint) = output(&["explain", "unbound-identifer"]);
    assert!(code == 2 && page.is_empty() && complaint.contains("'unbound-identifier'"), "{complaint}");
    assert_eq!(output(&["explain"]).1.lines().count(), scheme_analysis::Code::ALL.len());
}

#[test]
fn the_man_page_has_each_commands_options_and_the_shared_ones_once() {
    let (_, page, _) = output(&["man-page"]);
    for part in [".TH ", ".SS check", ".SS fmt", r"\-\-statistics", r"\-\-library\-path"] {
        assert_eq!(
            page.lines().filter(|line| line.contains(part) && !line.contains("] [")).count(),
            1,
            "{part}"
        );
    }
}
