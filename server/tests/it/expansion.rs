//! Expansions, on the command line and as code actions.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{BINARY, Folder};

const TEXT: &str = "(define-syntax twice (syntax-rules () ((_ e) (let ((t e)) (list t t nowhere)))))\n\"😀\" (twice (twice 1)) (car '(1))";
const ONCE: &str = "(let ((t (twice 1))) (list t t nowhere))";

fn commands(client: &mut Client, needle: &str) -> Vec<Value> {
    let range = client.range("a.scm", needle);
    let params =
        json!({ "textDocument": client.document("a.scm"), "range": range, "context": { "diagnostics": [] } });
    let actions = client.request("textDocument/codeAction", params);
    actions.as_array().unwrap().iter().filter(|it| it["command"].is_string()).cloned().collect()
}

#[test]
fn the_command_prints_an_expansion_or_says_why_not() {
    let folder = Folder::new(&[("a.scm", TEXT)]);
    let run = |arguments: &[&str]| {
        let output = folder.command(BINARY).arg("expand").args(arguments).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    assert_eq!(run(&["a.scm:2:5", "--once"]), (0, format!("{ONCE}\n")));
    assert_eq!(
        run(&["a.scm:2:5"]).1,
        "(let ((t.1 (let ((t 1)) (list t t nowhere)))) (list t.1 t.1 nowhere))\n"
    );
    let faults = [
        ("a.scm:2:25", 1, "No macro use"),
        ("a.scm:9:1", 2, "no line 9"),
        ("a.scm:0:1", 2, "counted from 1"),
        ("a.scm", 2, "counted from 1"),
        ("b.scm:1:1", 2, "cannot read"),
        (".:1:1", 2, "is a folder"),
    ];
    for (place, code, message) in faults {
        let found = run(&[place]);
        assert!(found.0 == code && found.1.contains(message), "{place}: {found:?}");
    }
}

#[test]
fn an_editor_that_cannot_show_documents_gets_a_message() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.scm", TEXT);
    assert!(commands(&mut client, "car").is_empty());
    let command = commands(&mut client, "twice (")[1].clone();
    assert_eq!(command["title"], "Show one expansion step of `twice`");
    client.request("workspace/executeCommand", command);
    assert_eq!(client.all("window/showMessage")[0]["message"], ONCE);
    for command in ["scheme-analyzer.expand", "other"] {
        assert_eq!(client.error_code("workspace/executeCommand", json!({ "command": command })), -32602);
    }
}

#[test]
fn any_other_gets_a_file_outside_the_project_that_has_no_diagnostics() {
    let folder = Folder::new(&[]);
    let capabilities = json!({ "window": { "showDocument": { "support": true } } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    client.open("a.scm", TEXT);
    let command = commands(&mut client, "twice (")[1].clone();
    client.request("workspace/executeCommand", command);
    let name = folder.name(client.all("window/showDocument")[0]["uri"].as_str().unwrap());
    let text = std::fs::read_to_string(folder.path(&name)).unwrap();
    assert!(name.starts_with("../home/") && text.contains(ONCE), "{name}: {text}");
    assert!(client.all("window/showMessage").is_empty());
    client.open(&name, &text);
    let found = client.request("textDocument/diagnostic", json!({ "textDocument": client.document(&name) }));
    assert_eq!(found["items"], json!([]));
}
