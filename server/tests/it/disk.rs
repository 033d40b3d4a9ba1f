//! The server notices changes on disk with no word from the editor.

use std::fs;

use serde_json::json;

use crate::client::Client;
use crate::folder::{Folder, LIBRARY, PROGRAM, TYPO};

/// Starts from a missing library, supplies it, spoils it and takes it away.
fn follows_a_library(client: &mut Client<'_>, folder: &Folder, name: &str) {
    client.shows("main.sps", &["library-not-found"]);
    folder.write(name, LIBRARY);
    client.shows("main.sps", &[]);
    folder.write(name, LIBRARY.replace("one", "two"));
    client.shows("main.sps", &["unbound-identifier"]);
    fs::remove_file(folder.path(name)).unwrap();
    client.shows("main.sps", &["library-not-found"]);
}

#[test]
fn sees_a_file_in_a_new_folder_created_changed_and_deleted() {
    let folder = Folder::new(&[("main.sps", PROGRAM)]);
    follows_a_library(&mut Client::start(&folder), &folder, "new/deep/lib.sls");
}

#[test]
fn sees_a_library_path_that_comes_goes_and_comes_again() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../opt/other", "")]);
    let mut client = Client::spawn(&folder, &["-L", "../opt/vendor/libs"]).initialize(json!({}));
    for _ in 0..2 {
        follows_a_library(&mut client, &folder, "../opt/vendor/libs/lib.sls");
        fs::remove_dir_all(folder.path("../opt/vendor")).unwrap();
    }
}

#[test]
fn sees_what_akku_installs() {
    let folder = Folder::new(&[("main.sps", PROGRAM), (".gitignore", ".akku"), ("Akku.manifest", "")]);
    let mut client = Client::start(&folder);
    client.shows("main.sps", &["library-not-found"]);
    folder.write(".akku/list", ".akku/lib/lib.sls\tlib\tr6rs-library\n");
    follows_a_library(&mut client, &folder, ".akku/lib/lib.sls");
}

#[cfg(unix)]
#[test]
fn sees_through_a_link_and_skips_emacs_locks() {
    let folder = Folder::new(&[("main.sps", PROGRAM), ("../shared/empty.scm", "")]);
    std::os::unix::fs::symlink("../shared", folder.path("linked")).unwrap();
    let mut client = Client::start(&folder);
    std::os::unix::fs::symlink("user@host.1", folder.path(".#main.sps")).unwrap();
    follows_a_library(&mut client, &folder, "../shared/lib.sls");
    assert!(!client.pushed.contains_key(".#main.sps"));
}

#[test]
fn sees_a_change_beside_a_file_without_a_root() {
    let folder = Folder::new(&[("main.sps", PROGRAM)]);
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "rootUri": null }));
    client.open("main.sps", PROGRAM);
    follows_a_library(&mut client, &folder, "lib.sls");
}

#[test]
fn diagnostics_move_with_a_renamed_file_or_folder() {
    let folder = Folder::new(&[("old/a.sps", TYPO)]);
    let mut client = Client::start(&folder);
    client.shows("old/a.sps", &["unbound-identifier"]);
    folder.rename("old/a.sps", "old/b.sps");
    client.shows("old/b.sps", &["unbound-identifier"]);
    client.shows("old/a.sps", &[]);
    folder.rename("old", "new");
    client.shows("new/b.sps", &["unbound-identifier"]);
    client.shows("old/b.sps", &[]);
    folder.write("new/b.sps", "(import (rnrs))");
    client.shows("new/b.sps", &[]);
}

#[test]
fn keeps_up_with_hundreds_of_files_changing_at_once() {
    let folder = Folder::new(&[("first.sps", TYPO)]);
    let mut client = Client::start(&folder);
    client.shows("first.sps", &["unbound-identifier"]);
    let names: Vec<_> = (0..300).map(|n| format!("tree/{}/{n}.sps", n % 17)).collect();
    for (text, code) in [(TYPO, "unbound-identifier"), (PROGRAM, "library-not-found")] {
        names.iter().for_each(|name| folder.write(name, text));
        names.iter().for_each(|name| client.shows(name, &[code]));
    }
    fs::remove_dir_all(folder.path("tree")).unwrap();
    names.iter().for_each(|name| client.shows(name, &[]));
}

#[test]
fn an_open_buffer_overrides_what_happens_on_disk() {
    let folder = Folder::new(&[("lib.sls", LIBRARY), ("main.sps", PROGRAM)]);
    let mut client = Client::start(&folder);
    client.open("lib.sls", LIBRARY);
    client.shows("lib.sls", &[]);
    fs::remove_file(folder.path("lib.sls")).unwrap();
    folder.write("later.sps", TYPO);
    client.shows("later.sps", &["unbound-identifier"]);
    assert!(client.pull("main.sps").is_empty());
    client.close("lib.sls");
    client.shows("main.sps", &["library-not-found"]);
}

#[test]
fn an_event_from_the_editor_counts_at_once_whatever_kind_it_claims() {
    let folder = Folder::new(&[("main.sps", PROGRAM)]);
    let mut client = Client::start(&folder);
    assert_eq!(client.pull("main.sps"), ["library-not-found"]);
    folder.write("lib.sls", LIBRARY);
    let changes = json!([{ "uri": folder.uri("lib.sls"), "type": 2 }]);
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    assert!(client.pull("main.sps").is_empty());
}

#[test]
fn the_editor_is_asked_to_watch_only_what_the_server_will_not() {
    let folder = Folder::new(&[("a.sps", TYPO), ("../home/b.sps", TYPO)]);
    let capabilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = Client::spawn(&folder, &[]).initialize(json!({ "capabilities": capabilities }));
    client.shows("a.sps", &["unbound-identifier"]);
    folder.write("a.sps", "");
    client.shows("a.sps", &[]);
    assert!(client.all("client/registerCapability").is_empty());

    let settings = json!({ "library-paths": [folder.home] });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    let request = client.message(|message| message["method"] == "client/registerCapability");
    let watchers = request["params"]["registrations"][0]["registerOptions"]["watchers"].as_array().unwrap();
    assert!(watchers.contains(&json!({ "globPattern": "**/*.sls" })));
}

#[cfg(unix)]
#[test]
fn a_library_path_that_is_a_link_is_followed_to_its_new_target() {
    let library = |name: &str| format!("(library (a) (export {name}) (import (rnrs)) (define {name} 1))");
    let folder = Folder::new(&[
        ("main.sps", "(import (only (a) old)) old"),
        ("scheme-analyzer.toml", "library-paths = [\"../ext/lib\"]"),
        ("../ext/v1/a.sls", &library("old")),
        ("../ext/v2/a.sls", &library("new")),
        ("typo.sps", TYPO),
    ]);
    let point_to = |target: &str| {
        std::os::unix::fs::symlink(target, folder.path("../ext/next")).unwrap();
        std::fs::rename(folder.path("../ext/next"), folder.path("../ext/lib")).unwrap();
    };
    point_to("v1");
    let mut client = Client::spawn(&folder, &[]).initialize(json!({}));
    client.shows("typo.sps", &["unbound-identifier"]);
    point_to("v2");
    client.shows("main.sps", &["identifier-not-exported"]);
    point_to("v1");
    client.shows("main.sps", &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_folder_is_not_watched() {
    let folder = Folder::new(&[("src/a.sps", TYPO), (".gitignore", "node_modules")]);
    (0..50).for_each(|number| folder.write(&format!("node_modules/{number}/index.js"), ""));
    let mut client = Client::start(&folder);
    for (text, codes) in [(TYPO, &["unbound-identifier"][..]), ("", &[]), (TYPO, &["unbound-identifier"])] {
        folder.write("src/a.sps", text);
        client.shows("src/a.sps", codes);
    }
    let descriptors = fs::read_dir(format!("/proc/{}/fdinfo", client.process.id())).unwrap().flatten();
    let facts: String = descriptors.filter_map(|it| fs::read_to_string(it.path()).ok()).collect();
    // Besides the root and `src`, there are the system's library folders.
    assert!((2..20).contains(&facts.matches("inotify wd:").count()), "{facts}");
}

#[test]
fn sees_what_is_imported_or_included_from_an_ignored_folder() {
    let folder = Folder::new(&[
        ("main.sps", PROGRAM),
        ("other.sps", "(import (chezscheme)) (include \"build/gen/deep/part.ss\")"),
        (".gitignore", "build"),
        ("build/gen/deep/keep", ""),
    ]);
    let mut client = Client::spawn(&folder, &["-L", "build/libs"]).initialize(json!({}));
    client.shows("other.sps", &["load-file-not-found"]);
    folder.write("build/gen/deep/part.ss", "1");
    client.shows("other.sps", &[]);
    folder.rename("build/gen", "build/old");
    client.shows("other.sps", &["load-file-not-found"]);
    follows_a_library(&mut client, &folder, "build/libs/lib.sls");
}

#[test]
fn sees_a_library_come_into_a_folder_of_a_library_path() {
    let folder = Folder::new(&[("main.sps", "(import (a b c))"), ("../libs/a/keep", "")]);
    let mut client = Client::spawn(&folder, &["-L", "../libs"]).initialize(json!({}));
    client.shows("main.sps", &["library-not-found"]);
    folder.write("../libs/a/b/c.sls", "(library (a b c) (export) (import))");
    client.shows("main.sps", &[]);
}

#[test]
fn follows_the_excludes_of_a_repository() {
    let folder = Folder::new(&[("scratch/a.sps", TYPO), (".git/info/exclude", "")]);
    let mut client = Client::start(&folder);
    for _ in 0..2 {
        client.shows("scratch/a.sps", &["unbound-identifier"]);
        folder.write(".git/info/exclude", "scratch");
        client.shows("scratch/a.sps", &[]);
        folder.write(".git/info/exclude", "");
    }
}
