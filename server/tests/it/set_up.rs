//! What the commands and the server make of a project that has no settings.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{BINARY, Folder, LIBRARY, PROGRAM};

fn output(command: &mut Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_text_report_folds_the_repeats_of_a_cause() {
    let folder = Folder::new(&[
        (".gitmodules", "[submodule \"kit\"]\npath = kit\n"),
        ("a.sps", "(import (rnrs) (kit one) (gone)) (newline)"),
        ("b.sps", "(import (rnrs) (kit one) (kit two) (lost)) (newline)"),
    ]);
    let (_, text) = output(folder.command(BINARY).arg("check"));
    assert_eq!(text.matches("[library-not-found]").count(), 3, "{text}");
    assert!(text.contains("3 times in 2 files") && text.contains("(kit two)"), "{text}");
    assert!(text.contains("2 errors, 3 warnings"), "{text}");
    let (_, json) = output(folder.command(BINARY).args(["check", "--format", "json"]));
    assert_eq!(json.matches("library-not-found").count(), 5);
}

#[test]
#[cfg(unix)]
fn the_variables_of_chez_scheme_steer_the_search() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../home/libs/lib.sc", LIBRARY)]);
    let check = |endings| {
        let variables = [("CHEZSCHEMELIBDIRS", "~/libs::/objects:"), ("CHEZSCHEMELIBEXTS", endings)];
        output(folder.command(BINARY).arg("check").envs(variables)).0
    };
    assert_eq!([check(".sc::.so:"), check(".x::.sc")], [Some(0), Some(1)]);
}

#[test]
fn fmt_keeps_to_its_endings_and_to_scheme() {
    let crooked = "(display\n1)\n";
    let folder =
        Folder::new(&[("a.sc", crooked), ("b.ss", crooked), ("c.scm", "(a\n(b) @c (#eq? @c \"d\"))\n")]);
    let listed = |arguments: &[&str]| output(folder.command(BINARY).args(["fmt", "--check"]).args(arguments));
    assert_eq!(listed(&[]).1, "b.ss\n");
    assert_eq!([listed(&["a.sc"]).1, listed(&["-f", "sc"]).1], ["a.sc\n"; 2]);
    assert_eq!(listed(&["c.scm"]), (Some(0), String::new()));
}

#[test]
fn a_misplaced_library_gets_the_fixes_that_the_editor_can_apply() {
    let library = "(library (geo vec) (export) (import))";
    let folder = Folder::new(&[("plane.sls", library), ("main.sps", "(import (geo vec))")]);
    let kinds = |operations: Value| {
        let edit = json!({ "documentChanges": true, "resourceOperations": operations });
        let mut client = Client::with_actions(&folder, json!({ "workspace": { "workspaceEdit": edit } }));
        client.open("plane.sls", library);
        let (document, range) = (json!({ "uri": folder.uri("plane.sls") }), client.range("plane.sls", "geo"));
        let context = json!({ "diagnostics": [], "only": ["quickfix"] });
        let params = json!({ "textDocument": document, "range": range, "context": context });
        let actions = client.request("textDocument/codeAction", params);
        let changes = actions
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|it| it["edit"]["documentChanges"].as_array().unwrap());
        changes.map(|it| it["kind"].as_str().unwrap_or("edit")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(kinds(json!(["create", "rename"])), "create rename edit edit");
    assert_eq!(kinds(json!(["rename"])), "rename edit edit");
    assert_eq!(kinds(json!([])), "edit edit");
}
