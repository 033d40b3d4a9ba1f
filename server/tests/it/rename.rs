//! Renames reach the editor in a shape that it can apply.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM};

fn rename_at(client: &Client, name: &str, needle: &str, new: &str) -> Value {
    let mut params = client.at(name, needle, "start");
    params["newName"] = new.into();
    params
}

fn with_edits<'a>(folder: &'a Folder, workspace_edit: Value) -> Client<'a> {
    let capabilities = json!({ "workspace": { "workspaceEdit": workspace_edit } });
    let mut client = Client::spawn(folder, &[]).initialize(json!({ "capabilities": capabilities }));
    client.open("main.sps", PROGRAM);
    client
}

#[test]
fn prepares_the_whole_name_and_edits_in_the_agreed_encoding() {
    let folder = Folder::new(&[]);
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let rename = json!({ "rename": { "prepareSupport": true } });
        let capabilities = json!({ "general": { "positionEncodings": [encoding] }, "textDocument": rename });
        let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
        assert_eq!(client.offers["renameProvider"]["prepareProvider"], true);
        client.open("a.scm", "\"😀λ\" (define größe->text car)");
        let range = client.range("a.scm", "größe->text");
        let found = client.request("textDocument/prepareRename", client.at("a.scm", "text", "start"));
        assert_eq!(found, json!({ "range": range, "placeholder": "größe->text" }));
        let found = client.request("textDocument/rename", rename_at(&client, "a.scm", "text", "n"));
        assert_eq!(
            found,
            json!({ "changes": { folder.uri("a.scm"): [{ "range": range, "newText": "n" }] } })
        );
        assert_eq!(
            client.error_code("textDocument/prepareRename", client.at("a.scm", "car", "start")),
            -32803
        );
    }
}

#[test]
fn edits_carry_versions_and_a_refusal_its_cause() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let mut client = with_edits(&folder, json!({ "documentChanges": true }));
    let found = client.request("textDocument/rename", rename_at(&client, "main.sps", "one", "unit"));
    let documents: Vec<_> =
        found["documentChanges"].as_array().unwrap().iter().map(|it| &it["textDocument"]).collect();
    let expected = json!([{ "uri": folder.uri("lib.sls"), "version": null }, { "uri": folder.uri("main.sps"), "version": 0 }]);
    assert_eq!(json!(documents), expected);
    let id = client.send("textDocument/rename", rename_at(&client, "main.sps", "one", "display"));
    let message = client.response(id)["error"]["message"].to_string();
    assert!(message.contains("cannot rename to `display`: at lib.sls:1"), "{message}");
    assert_eq!(client.definition("main.sps", "one"), ["lib.sls:0:52"]);
}

#[test]
fn a_librarys_file_moves_only_where_the_editor_can_move_it() {
    let folder = Folder::new(&[("lib.sls", LIBRARY)]);
    let mut client =
        with_edits(&folder, json!({ "documentChanges": true, "resourceOperations": ["rename"] }));
    let found = client.request("textDocument/rename", rename_at(&client, "main.sps", "lib", "(my lib)"));
    let expected =
        json!({ "kind": "rename", "oldUri": folder.uri("lib.sls"), "newUri": folder.uri("my/lib.sls") });
    assert_eq!(found["documentChanges"][2], expected);
    assert!(client.all("window/showMessage").is_empty());

    let mut client = with_edits(&folder, json!({ "documentChanges": true }));
    let found = client.request("textDocument/rename", rename_at(&client, "main.sps", "lib", "(my lib)"));
    assert_eq!(found["documentChanges"].as_array().unwrap().len(), 2);
    assert!(client.all("window/showMessage")[0]["message"].as_str().unwrap().starts_with("Move "));
}

#[test]
fn moving_a_file_updates_the_paths_to_it() {
    let folder = Folder::new(&[("part.scm", "1"), ("other.scm", "2")]);
    let mut client = Client::start(&folder);
    client.open("a.scm", "(load \"part.scm\")");
    let moving = |from| json!({ "files": [{ "oldUri": folder.uri(from), "newUri": folder.uri("b/c.scm") }] });
    let found = client.request("workspace/willRenameFiles", moving("part.scm"));
    let expected = json!([{ "range": client.range("a.scm", "\"part.scm\""), "newText": "\"b/c.scm\"" }]);
    assert_eq!(found["changes"][folder.uri("a.scm")], expected);
    assert_eq!(client.request("workspace/willRenameFiles", moving("other.scm")), Value::Null);
}

#[test]
fn a_library_that_moves_into_a_new_folder_has_its_file_created_first() {
    let folder = Folder::new(&[("lib.sls", LIBRARY), ("old/other.txt", "")]);
    let operations = json!({ "documentChanges": true, "resourceOperations": ["create", "rename"] });
    let mut client = with_edits(&folder, operations);
    for (name, expected) in [("(new lib)", &["create", "rename"][..]), ("(old lib)", &["rename"])] {
        let found = client.request("textDocument/rename", rename_at(&client, "main.sps", "lib", name));
        let changes = found["documentChanges"].as_array().unwrap();
        assert_eq!(changes.iter().filter_map(|it| it["kind"].as_str()).collect::<Vec<_>>(), expected);
    }
}
