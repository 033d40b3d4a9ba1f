//! Completion, signature help and the pages of built-ins, as editors of different abilities get them.

use std::fs;

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY};

fn start(folder: &Folder, capabilities: Value) -> Client<'_> {
    let params = json!({ "rootUri": folder.uri(""), "capabilities": capabilities });
    Client::spawn(folder, &[]).initialize(params)
}

fn item(client: &mut Client, typed: &str, label: &str) -> Value {
    let list = client.request("textDocument/completion", client.at("a.scm", typed, "end"));
    assert_eq!(list["isIncomplete"], true);
    list["items"].as_array().unwrap().iter().find(|item| item["label"] == label).unwrap().clone()
}

#[test]
fn completion_and_its_import_count_in_the_agreed_encoding() {
    let folder = Folder::new(&[("lib.sls", &LIBRARY.replace("one", "größe"))]);
    for (encoding, extra) in [("utf-8", 3), ("utf-16", 1), ("utf-32", 0)] {
        let mut client = start(&folder, json!({ "general": { "positionEncodings": [encoding] } }));
        client.open("a.scm", "#|😀|#(import (rnrs)) (grö)");
        let item = item(&mut client, "grö", "größe");
        assert_eq!(item["textEdit"]["range"], client.range("a.scm", "grö"));
        assert_eq!(item["additionalTextEdits"][0]["range"]["start"]["character"], 19 + extra);
        assert!(item["detail"].as_str().unwrap().starts_with("import ("));
    }
}

#[test]
fn snippets_and_two_ranges_go_only_to_editors_that_take_them() {
    let folder = Folder::new(&[]);
    for is_able in [true, false] {
        let flags = json!({ "snippetSupport": is_able, "insertReplaceSupport": is_able });
        let mut client =
            start(&folder, json!({ "textDocument": { "completion": { "completionItem": flags } } }));
        client.open("a.scm", "(unles)");
        let (whole, typed) = (client.range("a.scm", "unles"), client.range("a.scm", "unl"));
        let expected = match is_able {
            true => json!({ "newText": "unless ${1:test} $0", "insert": typed, "replace": whole }),
            false => json!({ "newText": "unless", "range": whole }),
        };
        let item = item(&mut client, "unl", "unless");
        assert_eq!((&item["textEdit"], item["insertTextFormat"] == 2), (&expected, is_able));
    }
}

#[test]
fn an_editor_that_filters_and_sorts_again_keeps_the_list() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.scm", "(vec)");
    let list = client.request("textDocument/completion", client.at("a.scm", "vec", "end"));
    let items = list["items"].as_array().unwrap();
    assert!(items.iter().any(|item| item["label"] == "list->vector"));
    assert!(items.iter().map(|item| item["sortText"].as_str().unwrap()).is_sorted());
    assert!(
        items.iter().all(|it| it
            .get("filterText")
            .unwrap_or(&it["label"])
            .as_str()
            .unwrap()
            .starts_with("vec"))
    );
}

#[test]
fn signature_help_marks_the_parameter_by_offsets_or_by_name() {
    let folder = Folder::new(&[]);
    for (takes_offsets, label) in [(true, json!([6, 10])), (false, json!("high"))] {
        let information = json!({ "parameterInformation": { "labelOffsetSupport": takes_offsets } });
        let mut client = start(
            &folder,
            json!({ "textDocument": { "signatureHelp": { "signatureInformation": information } } }),
        );
        client.open("a.scm", "(define (f 😀 high) 1) (f 7 ");
        let help = client.request("textDocument/signatureHelp", client.at("a.scm", "7 ", "end"));
        assert_eq!(help["activeParameter"], 1);
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], label);
        assert_eq!(
            client.request("textDocument/signatureHelp", client.at("a.scm", "(f 7", "start")),
            Value::Null
        );
    }
}

#[test]
fn a_built_in_leads_to_a_read_only_page_in_the_cache() {
    let folder = Folder::new(&[]);
    for (arguments, cache) in [(&[][..], "../home/"), (&["--cache-path", "../given"], "given/")] {
        let mut client = Client::spawn(&folder, arguments).initialize(json!({ "rootUri": folder.uri("") }));
        client.open("a.scm", "(max 1)");
        let found = client.definition("a.scm", "max");
        assert_eq!(client.definition("a.scm", "max"), found);
        let [_, line, name] = found[0].rsplitn(3, ':').collect::<Vec<_>>()[..] else { panic!("{found:?}") };
        assert!(name.contains(cache), "{name}");
        let text = fs::read_to_string(folder.path(name)).unwrap();
        assert!(text.lines().nth(line.parse().unwrap()).unwrap().starts_with(";; (max "));
        assert!(fs::metadata(folder.path(name)).unwrap().permissions().readonly());
        client.open(name, &text);
        assert_eq!(client.pull(name), [""; 0]);
    }
    assert_eq!(fs::read_dir(&folder.root).unwrap().count(), 0);
}

#[test]
fn a_cache_that_cannot_be_written_gives_no_definition() {
    let folder = Folder::new(&[("../taken", "")]);
    let mut client = Client::spawn(&folder, &["--cache-path", "../taken"]).initialize(json!({}));
    client.open("a.scm", "(max 1)");
    assert_eq!(client.definition("a.scm", "max"), [""; 0]);
}

fn completing(folder: &Folder, completion: Value) -> Client<'_> {
    start(folder, json!({ "textDocument": { "completion": completion } }))
}

#[test]
fn only_the_best_item_is_preselected() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.scm", "(vector-re)");
    assert_eq!(item(&mut client, "vector-re", "vector-ref")["preselect"], true);
    assert_eq!(item(&mut client, "(vector", "vector-ref")["preselect"], Value::Null);
}

#[test]
fn an_import_is_marked_in_the_label_where_the_list_shows_nothing_else() {
    let folder = Folder::new(&[]);
    for (takes_details, label) in [(false, "set-cdr!  + import (rnrs mutable-pairs)"), (true, "set-cdr!")] {
        let flags =
            json!({ "resolveSupport": { "properties": ["detail"] }, "labelDetailsSupport": takes_details });
        let mut client = completing(&folder, json!({ "completionItem": flags }));
        client.open("a.scm", "#!r6rs (import (rnrs)) (set-cd)");
        let item = item(&mut client, "set-cd", label);
        assert_eq!(item["textEdit"]["newText"], "set-cdr!");
        assert_eq!(item["labelDetails"].is_object(), takes_details);
        assert_eq!(item["filterText"] == "set-cdr!set-cd", !takes_details);
    }
}

#[test]
fn a_text_with_a_space_is_sent_as_a_snippet() {
    let folder = Folder::new(&[]);
    let mut client = completing(&folder, json!({ "completionItem": { "snippetSupport": true } }));
    client.open("a.scm", "(import (rnr))");
    assert_eq!(item(&mut client, "rnr", "rnrs base")["insertTextFormat"], 2);
    assert_eq!(item(&mut client, "rnr", "rnrs")["insertTextFormat"], Value::Null);
}

#[test]
fn an_item_has_a_kind_that_the_editor_knows() {
    let folder = Folder::new(&[]);
    for (kinds, expected) in [(json!([7, 22]), json!(22)), (Value::Null, json!(7)), (json!([1]), Value::Null)]
    {
        let mut client = completing(&folder, json!({ "completionItemKind": { "valueSet": kinds } }));
        client.open("a.scm", "(define-record-type zork) (list zor)");
        assert_eq!(item(&mut client, "list zor", "zork")["kind"], expected);
    }
}

#[test]
fn a_surplus_argument_marks_no_parameter() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open("a.scm", "(car 7 8)");
    let help = client.request("textDocument/signatureHelp", client.at("a.scm", "8", "end"));
    assert_eq!((&help["activeParameter"], &help["signatures"][0]["parameters"]), (&Value::Null, &json!([])));
}
