//! Diagnostics follow the buffers, unprompted.

use serde_json::json;

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM, TYPO};

#[test]
fn each_version_gets_its_diagnostics_whichever_way_it_was_sent() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.sps", TYPO);
    client.shows("a.sps", &["unbound-identifier"]);
    assert_eq!(client.pushed["a.sps"]["diagnostics"][0]["range"], client.range("a.sps", "mistake"));
    client.replace("a.sps", "mistake", "1");
    client.shows("a.sps", &[]);
    client.rewrite("a.sps", TYPO);
    client.shows("a.sps", &["unbound-identifier"]);
    client.rewrite("a.sps", TYPO);
    client.shows("a.sps", &["unbound-identifier"]);
}

#[test]
fn an_edit_reaches_importers_that_are_not_open_until_its_buffer_is_dropped() {
    let folder = Folder::new(&[("lib.sls", LIBRARY), ("main.sps", PROGRAM)]);
    let mut client = Client::start(&folder);
    client.open("lib.sls", LIBRARY);
    client.replace("lib.sls", "(export one)", "(export two)");
    client.shows("lib.sls", &["undefined-export"]);
    client.shows("main.sps", &["unbound-identifier"]);
    client.close("lib.sls");
    client.shows("lib.sls", &[]);
    client.shows("main.sps", &[]);
}

#[test]
fn a_renamed_library_finds_the_importers_that_missed_it() {
    let folder = Folder::new(&[("main.sps", PROGRAM)]);
    let mut client = Client::start(&folder);
    client.open("other.sls", &LIBRARY.replace("(lib)", "(other)"));
    client.shows("main.sps", &["library-not-found"]);
    client.replace("other.sls", "(other)", "(lib)");
    client.shows("main.sps", &[]);
}

#[test]
fn a_half_typed_library_leaves_its_importers_working() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("main.sps", PROGRAM);
    client.open(
        "lib.sls",
        "(library (lib)\n  (export one)\n  (import (rnrs))\n  (define (f) (let ((\n  (define one 1))",
    );
    assert!(client.pull("lib.sls").contains(&"syntax-error".into()));
    client.shows("main.sps", &[]);
    assert_eq!(client.definition("main.sps", "one"), ["lib.sls:4:10"]);
}

#[test]
fn untitled_buffers_and_files_outside_the_root_count_while_they_are_open() {
    let folder = Folder::new(&[("lib.sls", LIBRARY), ("../away/a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    for name in ["untitled:Untitled-1", "../away/a.sps"] {
        client.open(name, &format!("{PROGRAM}\n(define own mistake) own"));
        client.shows(name, &["unbound-identifier"]);
        assert_eq!(client.definition(name, "one"), ["lib.sls:0:52"]);
        assert_eq!(client.definition(name, "own"), [format!("{name}:2:8")]);
        client.close(name);
        client.shows(name, &[]);
    }
}

#[test]
fn workspace_folders_come_and_go() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../libs/lib.sls", LIBRARY), ("../libs/a.sps", TYPO)]);
    let [project, libs] = ["", "../libs"].map(|name| json!({ "uri": folder.uri(name), "name": name }));
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "workspaceFolders": [project, libs] }));
    client.shows("../libs/a.sps", &["unbound-identifier"]);
    assert!(client.pull("main.sps").is_empty());
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [], "removed": [libs] } }),
    );
    client.shows("../libs/a.sps", &[]);
    client.shows("main.sps", &["library-not-found"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [libs], "removed": [] } }),
    );
    client.shows("main.sps", &[]);
}

#[test]
fn an_editor_that_pulls_gets_only_closed_files_pushed() {
    let folder = Folder::new(&[("a.sps", TYPO), ("lib.sls", LIBRARY)]);
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    assert_eq!(client.offers["diagnosticProvider"]["interFileDependencies"], true);
    client.shows("a.sps", &["unbound-identifier"]);
    client.open("a.sps", PROGRAM);
    assert!(client.pull("a.sps").is_empty());

    std::fs::remove_file(folder.path("lib.sls")).unwrap();
    client.message(|message| message["method"] == "workspace/diagnostic/refresh");
    assert_eq!(client.pull("a.sps"), ["library-not-found"]);
    assert_eq!(client.pushed["a.sps"]["diagnostics"], json!([]));
    client.close("a.sps");
    client.shows("a.sps", &["unbound-identifier"]);
}

#[test]
fn an_editor_that_cannot_be_told_to_pull_again_is_not_asked_to_pull() {
    let folder = Folder::new(&[]);
    let capabilities = json!({ "textDocument": { "diagnostic": {} } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    assert!(client.offers.get("diagnosticProvider").is_none());
    client.open("a.sps", TYPO);
    client.shows("a.sps", &["unbound-identifier"]);
}
