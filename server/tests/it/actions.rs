//! Code actions and formatting, as an editor asks for them.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY};

fn actions(client: &mut Client, needle: &str, only: Value) -> Vec<Value> {
    let (document, range) = (client.document("a.sps"), client.range("a.sps", needle));
    let params =
        json!({ "textDocument": document, "range": range, "context": { "diagnostics": [], "only": only } });
    client.request("textDocument/codeAction", params).as_array().unwrap().clone()
}

#[test]
fn a_fix_comes_with_its_edit_in_the_agreed_encoding() {
    let folder = Folder::new(&[]);
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        let mut client = Client::with_actions(&folder, capabilities);
        client.open("a.sps", "(import (rnrs)) \"😀λ\" (list dispaly)");
        let found = actions(&mut client, "dispaly", Value::Null);
        let edit = json!([{ "range": client.range("a.sps", "dispaly"), "newText": "display" }]);
        assert_eq!(found[0]["edit"]["changes"][folder.uri("a.sps")], edit);
        assert_eq!(found[0]["diagnostics"][0]["code"], "unbound-identifier");
    }
}

#[test]
fn an_edit_names_its_version_for_an_editor_that_takes_it() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let capabilities = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::with_actions(&folder, capabilities);
    client.open("a.sps", "(import (rnrs)) two");
    client.replace("a.sps", "two", "one");
    let found = actions(&mut client, "one", json!(["quickfix"]));
    assert_eq!(found[0]["title"], "Import `one` from (lib)");
    assert_eq!(found[0]["edit"]["documentChanges"][0]["textDocument"]["version"], 1);
}

#[test]
fn only_the_kinds_asked_for_are_listed() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let mut client = Client::with_actions(&folder, json!({}));
    client.open("a.sps", "(import (rnrs) (lib)) (list (+ one 1))");
    let mut kinds = |only| -> Vec<Value> {
        actions(&mut client, "(+ one 1)", only).iter().map(|it| it["kind"].clone()).collect()
    };
    assert_eq!(kinds(json!(["refactor"])), ["refactor.extract"; 2]);
    assert_eq!(kinds(json!(["source"])), ["source.organizeImports"]);
    assert!(kinds(json!(["refactor.inline", "refactor.ex", "quickfix"])).is_empty());
}

#[test]
fn formats_a_document_a_range_and_a_new_line() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    assert_eq!(client.offers["documentOnTypeFormattingProvider"]["firstTriggerCharacter"], "\n");
    client.open("a.scm", "(when 1\r\n2)\r\n(list 3\r\n4)\r\n(let ()\r\n");
    let params = json!({
        "textDocument": client.document("a.scm"), "options": { "tabSize": 8, "insertSpaces": false },
        "range": client.range("a.scm", "4"), "position": { "line": 5, "character": 0 }, "ch": "\n",
    });
    let mut indents = |method: &str| -> Vec<String> {
        let edits = client.request(&format!("textDocument/{method}"), params.clone());
        let shown =
            |it: &Value| format!("{}:{}", it["range"]["start"]["line"], it["newText"].as_str().unwrap());
        edits.as_array().unwrap().iter().map(shown).collect()
    };
    assert_eq!(indents("formatting"), ["1:  ", "3:      "]);
    assert_eq!(indents("rangeFormatting"), ["3:      "]);
    assert_eq!(indents("onTypeFormatting"), ["5:  "]);
}
