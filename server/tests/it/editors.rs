//! Sessions that begin as particular editors begin theirs.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM, TYPO};

/// Helix outside a repository, started in the home folder.
fn helix(folder: &Folder) -> Client<'_> {
    let capabilities = json!({
        "general": { "positionEncodings": ["utf-8", "utf-32", "utf-16"] },
        "window": { "workDoneProgress": true },
        "workspace": {
            "applyEdit": true, "configuration": true, "workspaceFolders": true,
            "didChangeConfiguration": { "dynamicRegistration": false },
            "didChangeWatchedFiles": { "dynamicRegistration": true, "relativePatternSupport": false },
            "workspaceEdit": { "documentChanges": true, "resourceOperations": ["create", "rename", "delete"] },
        },
        "textDocument": {
            "completion": { "completionItem": { "snippetSupport": true, "insertReplaceSupport": true } },
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "versionSupport": true, "tagSupport": { "valueSet": [1, 2] } },
            "rename": { "prepareSupport": true },
        },
    });
    let params = json!({ "rootUri": null, "rootPath": folder.home, "workspaceFolders": [], "capabilities": capabilities });
    Client::spawn(folder, &[]).initialize(params)
}

#[test]
fn helix_without_a_root_works_from_the_open_file() {
    let folder = Folder::new(&[("../home/play/lib.sls", LIBRARY), ("../home/other/a.sps", TYPO)]);
    let mut client = helix(&folder);
    assert_eq!(client.offers["positionEncoding"], "utf-8");
    client.open("../home/play/main.sps", PROGRAM);
    client.shows("../home/play/main.sps", &[]);
    assert_eq!(client.definition("../home/play/main.sps", "one"), ["../home/play/lib.sls:0:52"]);
    client.replace("../home/play/main.sps", "one", "mistake");
    client.shows("../home/play/main.sps", &["unbound-identifier"]);
    assert_eq!(client.pushed.len(), 1);
}

#[test]
fn helix_without_a_root_finds_a_marked_project() {
    let folder = Folder::new(&[("Akku.manifest", ""), ("src/any.sls", LIBRARY), ("a.sps", TYPO)]);
    let mut client = helix(&folder);
    client.open("bin/main.sps", PROGRAM);
    assert_eq!(client.definition("bin/main.sps", "one"), ["src/any.sls:0:52"]);
    client.shows("a.sps", &["unbound-identifier"]);
}

#[test]
fn a_home_folder_is_no_root() {
    let folder = Folder::new(&[("../home/other/a.sps", TYPO)]);
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "rootUri": folder.uri("../home") }));
    client.open("../home/b.sps", TYPO);
    client.shows("../home/b.sps", &["unbound-identifier"]);
    client.rewrite("../home/b.sps", "");
    client.shows("../home/b.sps", &[]);
    assert_eq!(client.pushed.len(), 1);
}

#[test]
fn eglot_1_9_gets_utf16_plain_text_and_pushed_diagnostics() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let capabilities = json!({
        "workspace": {
            "applyEdit": true, "configuration": true, "workspaceFolders": true,
            "workspaceEdit": { "documentChanges": true },
            "didChangeWatchedFiles": { "dynamicRegistration": true },
        },
        "textDocument": {
            "synchronization": { "willSave": true, "willSaveWaitUntil": true, "didSave": true },
            "completion": { "completionItem": { "snippetSupport": false }, "contextSupport": true },
            "hover": { "contentFormat": ["plaintext"] },
            "definition": { "linkSupport": true },
            "publishDiagnostics": { "relatedInformation": false, "tagSupport": { "valueSet": [1, 2] } },
        },
        "experimental": {},
    });
    let folders = json!([{ "uri": folder.uri(""), "name": "project" }]);
    let params =
        json!({ "initializationOptions": {}, "workspaceFolders": folders, "capabilities": capabilities });
    let mut client = Client::spawn(&folder, &[]).initialize(params);
    assert_eq!(client.offers["positionEncoding"], "utf-16");
    client.notify("workspace/didChangeConfiguration", json!({ "settings": {} }));
    client.open("main.sps", PROGRAM);
    client.shows("main.sps", &[]);
    let hover = client.request("textDocument/hover", client.at("main.sps", "one", "start"));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    client.rewrite("main.sps", TYPO);
    client.shows("main.sps", &["unbound-identifier"]);
    assert_eq!(client.all("window/showMessage"), [&Value::Null; 0]);
}
