//! The manual: what the binary prints of it, and the examples and links of its pages.

use std::path::{Path, PathBuf};

use crate::folder::{Folder, repository, run};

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

/// The README, and the pages in these folders.
fn pages(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(repository().join(folder)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path()).chain([repository().join("README.md")]);
    paths.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

/// What a terminal would show for the commands in a `console` block.
fn replay(block: &str, folder: &Folder) -> String {
    let (mut shown, mut status) = (String::new(), 0);
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        shown += &format!("$ {command}\n");
        if command == "echo $?" {
            shown += &format!("{status}\n");
            continue;
        }
        let arguments: Vec<_> = command.strip_prefix("scheme-analyzer ").unwrap().split(' ').collect();
        let (code, out, err) = run(folder, &arguments, b"");
        let out = String::from_utf8(out).unwrap();
        // `check --fix` tells of its fixes before its report, and the other commands sum up last.
        shown += &if arguments[0] == "check" { err + &out } else { out + &err };
        status = code;
    }
    shown
}

#[test]
#[cfg(unix)]
fn the_guide_shows_what_its_commands_print() {
    let mut replayed = 0;
    for page in pages(&["docs", "docs/guide"]) {
        for section in std::fs::read_to_string(&page).unwrap().split("\n## ") {
            let folder = Folder::new(&[]);
            for (language, block) in
                section.split("```").skip(1).step_by(2).flat_map(|it| it.split_once('\n'))
            {
                let comment =
                    block.lines().next().and_then(|it| it.strip_prefix(";; ").or(it.strip_prefix("# ")));
                if language == "console" {
                    assert_eq!(block, replay(block, &folder), "{}", page.display());
                    replayed += 1;
                } else if let Some(path) = comment.filter(|it| !it.contains(' ')) {
                    folder.write(path, block);
                }
            }
        }
    }
    assert!(replayed > 20);
}

/// Whether a link in a page leads to a file, and to one of its headings if it names one.
fn leads_somewhere(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    let is_named = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && it != '-', "") == anchor
    };
    let has_heading = |text: String| text.lines().filter(|line| line.starts_with('#')).any(is_named);
    file.exists() && (anchor.is_empty() || std::fs::read_to_string(file).is_ok_and(has_heading))
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in pages(&["docs", "docs/guide", "analysis/dialects"]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).flat_map(|rest| rest.split(')').next());
        let lost = targets.filter(|it| !it.starts_with("https:") && !leads_somewhere(&page, it));
        broken.extend(lost.map(|target| format!("{}: {target}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(!leads_somewhere(&repository().join("README.md"), "docs/types.md#no-such-heading"));
}
