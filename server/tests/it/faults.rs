//! The lifecycle, and input that a server must survive.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, TYPO};

#[test]
fn bad_json_gets_a_parse_error_and_the_server_goes_on() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    client.write_frame("{\"id\": 1, oops");
    assert_eq!(client.response(Value::Null)["error"]["code"], -32700);
    client.write_frame(&"[".repeat(100_000));
    client.write(b"Content-Length: many\r\n\r\n");
    client.write_frame(r#"{"id": "no method"}"#);
    assert_eq!(client.response("no method")["error"]["code"], -32600);
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);
}

#[test]
fn an_oversized_message_gets_an_error_that_names_the_limit() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.write(b"Content-Length: 999999999999\r\n\r\n");
    assert!(client.response(Value::Null)["error"]["message"].as_str().unwrap().contains("128 MiB"));
    client.close_input();
    assert_eq!(client.ending(), (1, String::new()));
}

#[test]
fn unknown_methods_and_bad_parameters_get_their_codes() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    for method in ["textDocument/unheardOf", "$/unheardOf"] {
        client.notify(method, json!({}));
        assert_eq!(client.error_code(method, json!({})), -32601);
    }
    for method in ["textDocument/didOpen", "textDocument/didChange", "$/cancelRequest"] {
        client.notify(method, json!([7]));
    }
    assert_eq!(client.error_code("textDocument/hover", json!({ "textDocument": 7 })), -32602);
    assert_eq!(client.error_code("initialize", json!({})), -32600);
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);
}

#[test]
fn nothing_counts_before_initialize() {
    let folder = Folder::new(&[("a.sps", "(import (rnrs))")]);
    let mut client = Client::spawn(&folder, &["--stdio"]);
    client.open("a.sps", TYPO);
    assert_eq!(client.error_code("shutdown", Value::Null), -32002);
    assert_eq!(client.error_code("initialize", Value::Null), -32602);
    assert!(client.initialize(json!({})).pull("a.sps").is_empty());
}

#[test]
fn a_request_may_come_before_initialized() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::spawn(&folder, &[]);
    client.request("initialize", json!({ "rootUri": folder.uri(""), "capabilities": null }));
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);
}

#[test]
fn after_shutdown_requests_are_invalid_and_the_exit_is_clean() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.error_code("textDocument/hover", json!({})), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.ending(), (0, String::new()));
    assert_eq!(std::fs::read_dir(&folder.root).unwrap().count(), 1);
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let folder = Folder::new(&[]);
    for mut client in [Client::start(&folder), Client::spawn(&folder, &[])] {
        client.notify("exit", Value::Null);
        assert_eq!(client.ending().0, 1);
    }
}

#[test]
fn the_end_of_the_input_ends_the_server_once_it_has_answered() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let id = client.send("shutdown", Value::Null);
    client.close_input();
    assert_eq!(client.ending().0, 0);
    assert_eq!(client.response(id).get("result"), Some(&Value::Null));
}

#[test]
fn a_file_that_does_not_exist_has_no_answers() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let at =
        json!({ "textDocument": client.document("gone.scm"), "position": { "line": 3, "character": 3 } });
    assert_eq!(client.request("textDocument/definition", at), Value::Null);
    assert!(client.pull("gone.scm").is_empty());
}

#[test]
fn odd_files_cost_the_others_nothing() {
    let deep = "(".repeat(100_000);
    let files = [("self.scm", "(include \"self.scm\")"), ("big.scm", "#e1e999999999"), ("deep.scm", &deep)];
    let folder = Folder::new(&files);
    folder.write(
        "junk.scm",
        (0..20_000u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect::<Vec<_>>(),
    );
    folder.write("z.sps", TYPO);
    let mut client = Client::start(&folder);
    client.shows("z.sps", &["unbound-identifier"]);
    assert!(client.pull("deep.scm").contains(&"syntax-error".into()));
    for name in ["self.scm", "big.scm", "junk.scm"] {
        let report =
            client.request("textDocument/diagnostic", json!({ "textDocument": client.document(name) }));
        assert!(!report.to_string().contains("internal-error"), "{report}");
    }
}

#[test]
fn the_positional_form_logs_to_its_file_only() {
    let folder = Folder::new(&[]);
    let mut client = Client::spawn(&folder, &["../logs/lsp.log", "enable", "disable"]).initialize(json!({}));
    client.close_input();
    assert_eq!(client.ending().1, "");
    assert!(std::fs::read_to_string(folder.path("../logs/lsp.log")).unwrap().contains("scheme-analyzer"));
}

#[test]
fn a_log_that_cannot_be_opened_does_not_stop_the_server() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::spawn(&folder, &["-l", "a.sps/log"]).initialize(json!({}));
    assert_eq!(client.pull("a.sps"), ["unbound-identifier"]);
    client.close_input();
    assert!(client.ending().1.contains("cannot log to"));
}
