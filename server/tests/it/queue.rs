//! Order, cancellation and progress.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, TYPO};

#[test]
fn each_answer_reflects_the_edits_before_it_and_no_later_one() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.scm", "(define target 1) target");
    let mut ids = Vec::new();
    for _ in 0..30 {
        client.replace("a.scm", "(define", "\n(define");
        client.replace("a.scm", "(define", "\n(define");
        ids.push(client.send("textDocument/definition", client.at("a.scm", "target", "start")));
    }
    for (round, id) in (1..).zip(ids) {
        let found = client.response(id);
        assert_eq!(client.places(&found["result"]), [format!("a.scm:{}:8", 2 * round)]);
    }
}

#[test]
fn every_request_gets_one_answer_whether_cancelled_or_not() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let definitions: String =
        (0..1500).map(|n| format!("(define (f{n} x) (let ((y x)) (+ y {n})))\n")).collect();
    client.open("a.scm", &format!("{definitions}(f0 1)"));
    let at = client.at("a.scm", "f0", "start");
    let ids: Vec<_> = (0..200).map(|_| client.send("textDocument/definition", at.clone())).collect();
    for id in ids.iter().chain(&ids).chain(&[9999]).filter(|id| *id % 2 == 0) {
        client.notify("$/cancelRequest", json!({ "id": id }));
    }
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    client.ending();
    for id in ids {
        let answers: Vec<_> = client.received.iter().filter(|message| message["id"] == id).collect();
        let [answer] = answers[..] else { panic!("{id} got {answers:?}") };
        let is_cancelled = id % 2 == 0 && answer["error"]["code"] == -32800;
        assert!(is_cancelled || client.places(&answer["result"]) == ["a.scm:0:9"], "{answer}");
    }
}

#[test]
fn initialize_is_answered_first_and_indexing_shows_as_progress() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let capabilities = json!({ "window": { "workDoneProgress": true } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    let end = client.message(|message| message["params"]["value"]["kind"] == "end");
    assert!(client.received[0]["result"]["capabilities"].is_object());
    assert_eq!(client.all("window/workDoneProgress/create")[0]["token"], end["params"]["token"]);
    assert_eq!(client.all("$/progress")[0]["value"]["kind"], "begin");
}

#[test]
fn an_editor_that_cannot_show_progress_gets_none() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    client.shows("a.sps", &["unbound-identifier"]);
    assert!(client.all("window/workDoneProgress/create").is_empty() && client.all("$/progress").is_empty());
}

#[test]
fn hundreds_of_files_can_be_opened_at_once_and_pulled() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let names: Vec<_> = (0..200).map(|n| format!("{n}.sps")).collect();
    names.iter().for_each(|name| client.open(name, TYPO));
    names.iter().for_each(|name| assert_eq!(client.pull(name), ["unbound-identifier"]));
    names.iter().for_each(|name| client.shows(name, &["unbound-identifier"]));
}
