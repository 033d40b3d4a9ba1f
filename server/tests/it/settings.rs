//! The project's file, the editor's settings and the flags.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM, TYPO};

const FILE: &str = "scheme-analyzer.toml";
const SILENCE: &str = "[diagnostics]\nunbound-identifier = \"off\"";

fn configure(client: &mut Client<'_>, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

#[test]
fn the_file_applies_as_it_comes_and_goes() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    client.shows("a.sps", &["unbound-identifier"]);
    folder.write(FILE, SILENCE);
    client.shows("a.sps", &[]);
    std::fs::remove_file(folder.path(FILE)).unwrap();
    client.shows("a.sps", &["unbound-identifier"]);
}

#[test]
fn a_file_above_the_root_applies_and_is_watched() {
    let folder = Folder::new(&[("src/a.sps", TYPO), (FILE, SILENCE)]);
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "rootUri": folder.uri("src") }));
    assert!(client.pull("src/a.sps").is_empty());
    folder.write(FILE, "");
    client.shows("src/a.sps", &["unbound-identifier"]);
}

#[test]
fn the_editor_overrides_the_file_and_an_empty_object_changes_nothing() {
    let folder = Folder::new(&[("a.sps", TYPO), (FILE, SILENCE)]);
    let options = json!({ "diagnostics": { "unbound-identifier": "error" } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "initializationOptions": options }));
    configure(&mut client, json!({}));
    client.shows("a.sps", &["unbound-identifier"]);
    configure(
        &mut client,
        json!({ "scheme-analyzer": { "diagnostics": { "unbound-identifier": "warning" } } }),
    );
    client.shows("a.sps", &[]);
    configure(&mut client, json!({}));
    assert!(client.pull("a.sps").is_empty());
}

#[test]
fn flags_override_the_editor() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("lib.one", LIBRARY)]);
    let params = json!({ "initializationOptions": { "file-filter": ["sps", "two"] } });
    assert_eq!(
        Client::spawn(&folder, &[]).initialize(params.clone()).pull("main.sps"),
        ["library-not-found"]
    );
    assert!(Client::spawn(&folder, &["-f", "sps,.one"]).initialize(params).pull("main.sps").is_empty());
}

#[test]
fn a_bad_key_is_named_once_and_the_rest_applies() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../libs/lib.sls", LIBRARY), (FILE, "colour = 1")]);
    let settings = json!({ "top-environment": "cobol", "library-paths": ["../libs"] });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "initializationOptions": settings }));
    configure(&mut client, settings);
    assert!(client.pull("main.sps").is_empty());
    let messages: Vec<_> =
        client.all("window/showMessage").iter().map(|it| it["message"].to_string()).collect();
    let [file, editor] = &messages[..] else { panic!("{messages:?}") };
    assert!(
        file.contains(FILE) && file.contains("colour") && editor.contains("top-environment"),
        "{messages:?}"
    );
}

#[test]
fn settings_are_fetched_when_the_editor_only_says_that_they_changed() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let capabilities = json!({ "workspace": { "configuration": true } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    client.shows("a.sps", &["unbound-identifier"]);
    client.settings = json!({ "globals": ["mistake"] });
    configure(&mut client, Value::Null);
    client.shows("a.sps", &[]);
}

#[test]
fn a_missing_library_path_is_named_and_the_others_apply() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../libs/lib.sls", LIBRARY)]);
    let settings = json!({ "library-paths": ["../nowhere", "../libs"] });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "initializationOptions": settings }));
    assert!(client.pull("main.sps").is_empty());
    let messages: Vec<_> =
        client.all("window/showMessage").iter().map(|it| it["message"].to_string()).collect();
    assert!(matches!(&messages[..], [only] if only.contains("nowhere")), "{messages:?}");
}
