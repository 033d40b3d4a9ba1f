//! Real editors, with the set-ups taken from the documentation as a user would take them.

use std::path::Path;
use std::process::Stdio;

use crate::folder::{BINARY, Folder, repository};

/// Uses a macro from Debian's SRFI tree.
const PROGRAM: &str = "(import (rnrs) (srfi :2))\n(display (and-let* ((answer 42)) answer))\n";
const DEFINITION: &str = "definition /usr/share/r6rs/srfi/%3a2/and-let%2a.sls and-let*";

#[test]
#[ignore = "needs Emacs, eglot and /usr/share/r6rs"]
fn eglot_finds_a_definition_and_shows_a_diagnostic_after_an_edit() {
    let lines = emacs(include_str!("real_editors/eglot.el"), &[]);
    assert_eq!(lines, [DEFINITION, "errors before the edit: nil", "errors after the edit: (answr)"]);
}

#[test]
#[ignore = "needs Emacs, eglot and /usr/share/r6rs"]
fn eglot_completes_and_shows_a_hover_and_a_signature() {
    let library = "(library (text) (export slugify) (import (rnrs)) (define (slugify s) s))";
    let lines = emacs(include_str!("real_editors/eglot-assistance.el"), &[("text.sls", library.into())]);
    let expected = [
        "(list->vector)",
        "(list->vector)",
        "(call-with-current-continuation)",
        "(slugify)",
        "(import (rnrs) (srfi :2) (text))",
        "hover (slugify s)",
        "signature (slugify s)",
    ];
    assert_eq!(lines, expected);
}

#[test]
#[ignore = "needs Neovim and /usr/share/r6rs"]
fn neovim_attaches_and_finds_a_definition() {
    let set_up = code_block("docs/guide/editor.md", "### Neovim 0.7");
    let files = [("../init.lua", set_up), ("../drive.lua", include_str!("real_editors/neovim.lua").into())];
    let arguments =
        ["--headless", "-n", "-i", "NONE", "-u", "../init.lua", "main.sps", "-S", "../drive.lua", "+qa!"];
    assert_eq!(run("nvim", &arguments, &files), [DEFINITION]);
}

#[test]
#[ignore = "needs Emacs, eglot and /usr/share/r6rs"]
fn eglot_shows_an_expansion_and_renames() {
    let lines = emacs(include_str!("real_editors/eglot-rename.el"), &[]);
    assert_eq!(lines, ["the expansion is shown", "(display (and-let* ((the-answer 42)) the-answer))"]);
}

#[test]
#[ignore = "needs Emacs, eglot and /usr/share/r6rs"]
fn eglot_echoes_errors_and_hovers_inside_a_call_and_keeps_one_server() {
    let lines = emacs(include_str!("real_editors/eglot-echo.el"), &[]);
    assert_eq!(lines, ["the error is shown", "the hover is shown", "scm 1", "sls 1"]);
}

/// The lines that a script prints in Emacs, set up as the README says.
fn emacs(script: &str, project: &[(&str, String)]) -> Vec<String> {
    let lisp = [
        ("../set-up.el", code_block("README.md", "## Emacs")),
        ("../common.el", include_str!("real_editors/eglot-common.el").into()),
        ("../drive.el", script.into()),
    ];
    let arguments = ["--batch", "-l", "../set-up.el", "-l", "../common.el", "-l", "../drive.el"];
    run("emacs", &arguments, &[&lisp, project].concat())
}

/// The first block of code after a heading.
fn code_block(page: &str, heading: &str) -> String {
    let text = std::fs::read_to_string(repository().join(page)).unwrap();
    let block = text.split_once(heading).unwrap().1.split("```").nth(1).unwrap();
    block.split_once('\n').unwrap().1.into()
}

/// The lines that an editor prints, with the server on its `PATH`.
fn run(editor: &str, arguments: &[&str], files: &[(&str, String)]) -> Vec<String> {
    let folder = Folder::new(&[("main.sps", PROGRAM)]);
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let inherited = std::env::var_os("PATH").unwrap();
    let path =
        Path::new(BINARY).parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited));
    let mut command = folder.command(editor);
    command.args(arguments).env("PATH", std::env::join_paths(path).unwrap()).stdin(Stdio::null());
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {editor}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !output.stdout.is_empty(), "{editor} failed: {errors}");
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}
