//! The server sends what the editor has declared, and no more.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM, TYPO};

const REFRESHES: [&str; 2] = ["workspace/semanticTokens/refresh", "workspace/inlayHint/refresh"];

fn start(folder: &Folder, capabilities: Value) -> Client<'_> {
    Client::spawn(folder, &[]).initialize(json!({ "capabilities": capabilities }))
}

#[test]
fn settings_are_asked_for_at_the_start_and_can_be_removed() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let workspace =
        json!({ "configuration": true, "didChangeConfiguration": { "dynamicRegistration": true } });
    let mut client = start(&folder, json!({ "workspace": workspace }));
    client.settings = json!({ "globals": ["mistake"] });
    client.message(|message| message["method"] == "workspace/configuration");
    let registration = &client.all("client/registerCapability")[0]["registrations"][0];
    assert_eq!(registration["method"], "workspace/didChangeConfiguration");
    assert!(client.pull("a.sps").is_empty());

    client.settings = Value::Null;
    client.notify("workspace/didChangeConfiguration", json!({ "settings": {} }));
    client.wait("a second question", |client| client.all("workspace/configuration").len() == 2);
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);

    let mut plain = Client::start(&folder);
    plain.pull("a.sps");
    assert!(
        plain.all("workspace/configuration").is_empty() && plain.all("client/registerCapability").is_empty()
    );
}

#[test]
fn tokens_and_hints_are_refreshed_only_when_another_file_changes_them() {
    let program = "(import (rnrs) (lib))\n(define (get) one)\n(define got (get))\n(display got)";
    for is_declared in [true, false] {
        let folder = Folder::new(&[("lib.sls", LIBRARY)]);
        let support = json!({ "refreshSupport": is_declared });
        let mut client =
            start(&folder, json!({ "workspace": { "semanticTokens": support, "inlayHint": support } }));
        client.open("lib.sls", LIBRARY);
        client.open("main.sps", program);
        client.replace("main.sps", "(display got)", "(display got) mistake");
        client.shows("main.sps", &["unbound-identifier"]);
        client.replace("lib.sls", "(export one)", "(export  one)");
        client.shows("lib.sls", &[]);
        client.request(
            "textDocument/semanticTokens/full",
            json!({ "textDocument": client.document("main.sps") }),
        );
        assert!(REFRESHES.iter().all(|method| client.all(method).is_empty()));

        client.replace("lib.sls", "(define one 1)", "(define (one) \"text\")");
        client.shows("lib.sls", &[]);
        client.pull("main.sps");
        client.wait("the refreshes", |client| {
            REFRESHES.iter().all(|it| client.all(it).is_empty() != is_declared)
        });
    }
}

#[test]
fn pulled_diagnostics_are_cleared_on_close() {
    let folder = Folder::new(&[]);
    let workspace = json!({ "diagnostics": { "refreshSupport": true } });
    let mut client = start(&folder, json!({ "textDocument": { "diagnostic": {} }, "workspace": workspace }));
    client.open("a.sps", TYPO);
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);
    assert!(client.pushed.is_empty());
    client.close("a.sps");
    client.shows("a.sps", &[]);
}

#[test]
fn a_tag_goes_only_to_an_editor_that_knows_it() {
    let folder = Folder::new(&[("a.scm", "(let ((spare 1)) 2)")]);
    for (known, sent) in [(json!([1, 2]), json!([1])), (json!([2]), Value::Null), (Value::Null, Value::Null)]
    {
        let support = json!({ "publishDiagnostics": { "tagSupport": { "valueSet": known } } });
        let mut client = start(&folder, json!({ "textDocument": support }));
        client.shows("a.scm", &[]);
        assert_eq!(client.pushed["a.scm"]["diagnostics"][0]["tags"], sent);
    }
}

#[test]
fn an_editor_without_action_literals_gets_commands_if_it_applies_edits() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let actions = |applies: bool| {
        let mut client = start(&folder, json!({ "workspace": { "applyEdit": applies } }));
        client.open("a.sps", &PROGRAM.replace("display", "dispaly"));
        let (document, range) = (client.document("a.sps"), client.range("a.sps", "dispaly"));
        let params = json!({ "textDocument": document, "range": range, "context": { "diagnostics": [] } });
        (client.request("textDocument/codeAction", params), client)
    };
    assert_eq!(actions(false).0, json!([]));
    let (found, mut client) = actions(true);
    assert!(
        client.offers["executeCommandProvider"]["commands"]
            .as_array()
            .unwrap()
            .contains(&found[0]["command"])
    );
    client.request("workspace/executeCommand", found[0].clone());
    let edit = &client.all("workspace/applyEdit")[0]["edit"];
    assert_eq!(edit["changes"][folder.uri("a.sps")][0]["newText"], "display");
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process_unless_it_never_saw_it() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut editor = folder.command("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let id = editor.id();
    let mut clients = [
        Client::spawn(&folder, &["--stdio", &format!("--clientProcessId={id}")]).initialize(json!({})),
        Client::spawn(&folder, &[]).initialize(json!({ "processId": id })),
    ];
    clients.iter_mut().for_each(|client| assert_eq!(client.pull("a.sps"), ["unbound-identifier"]));
    editor.wait().unwrap();
    clients.iter_mut().for_each(|client| assert_eq!(client.ending(), (1, String::new())));

    let mut contained = Client::spawn(&folder, &[]).initialize(json!({ "processId": id }));
    contained.shows("a.sps", &["unbound-identifier"]);
}
