//! Users' text stays text in every output.

#![cfg(unix)]

use serde_json::Value;

use crate::folder::{Folder, run};

const NAME: &str = "::a\x1b]0;x\u{9b}\n::warning::##[error].sps";
const TEXT: &str = "(import (rnrs))
(define-syntax m (lambda (x) (syntax-violation #f \"no\\n::warning::forged ##[error]\" x)))
(list a\\x1b;\\x5d;b\\x7f;\\x9b; \"\x1b]\u{9b}##[error]\"
(m))
(list mistake)";

fn project() -> Folder {
    Folder::new(&[(NAME, TEXT), ("scheme-analyzer.toml", "\"a\\n::warning::forged\\u001b[2J\" = 1")])
}

#[track_caller]
fn assert_inert(text: &str) {
    assert!(!text.contains(|it: char| it.is_control() && it != '\n'), "{text:?}");
    assert!(!text.contains("##[") && !text.lines().any(|it| it.trim_start().starts_with("::")), "{text}");
}

#[test]
fn no_output_holds_a_control_character_or_a_command() {
    let folder = project();
    let place = format!("{NAME}:1:1");
    let lines: [&[&str]; 7] = [
        &["check", "--statistics"],
        &["check", "--format=json", "--statistics"],
        &["check", "--format=sarif"],
        &["check", "gone\n::error::\x1b[2J"],
        &["fmt", "--check"],
        &["expand", &place],
        &[NAME],
    ];
    for arguments in lines {
        let (_, out, err) = run(&folder, arguments, b"");
        assert_inert(&String::from_utf8(out).unwrap());
        assert_inert(&err);
    }
}

#[test]
fn every_format_keeps_every_diagnostic() {
    let folder = project();
    let output = |format| String::from_utf8(run(&folder, &["check", "--format", format], b"").1).unwrap();
    let all: Vec<Value> = serde_json::from_str(&output("json")).unwrap();
    assert!(all.len() >= 3 && all[0]["path"] == NAME, "{all:?}");
    let github = output("github");
    assert_eq!(github.lines().filter(|it| it.contains(" file=") && it.contains("title=")).count(), all.len());
    assert!(github.lines().count() == all.len() && !github.contains('\x1b'), "{github}");
    assert!(output("text").contains("`mistake` is not bound"));
}

#[test]
fn ordinary_names_and_piped_code_are_not_escaped() {
    let text = "(define-syntax m (syntax-rules () ((_ e) (list e))))\n(m \"a\x1b[1mb\x07\")\n(list\nλ::x)";
    let folder = Folder::new(&[("größe 1.scm", text)]);
    assert_eq!(run(&folder, &["fmt", "--check"], b"").1, "größe 1.scm\n".as_bytes());
    assert!(String::from_utf8(run(&folder, &["check"], b"").1).unwrap().contains("`λ::x`"));
    let expansion = String::from_utf8(run(&folder, &["expand", "größe 1.scm:2:2"], b"").1).unwrap();
    assert!(expansion.replace("\\x1b;", "\x1b").contains("a\x1b[1mb"), "{expansion:?}");
}
