//! What only a real disk has: links, and folders that move.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::{CancelToken, Code, Settings, Workspace, diagnostics};

const LIBRARY: &str = "(library (x y) (export) (import))";

fn folder(files: &[(&str, &str)]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let top = folder.path().canonicalize().unwrap();
    for (name, text) in files {
        fs::create_dir_all(top.join(name).parent().unwrap()).unwrap();
        fs::write(top.join(name), text).unwrap();
    }
    (folder, top)
}

fn has(workspace: &Workspace, path: &Path, code: Code) -> bool {
    let mut guard = workspace.lock();
    let snapshot = guard.snapshot(CancelToken::new());
    diagnostics(&snapshot, snapshot.file_id(path).unwrap()).iter().any(|it| it.code == code)
}

#[test]
fn a_file_is_one_under_all_its_names_and_shown_under_the_clients() {
    let (_folder, top) = folder(&[("real/a.scm", "1")]);
    symlink("real", top.join("root")).unwrap();
    let workspace = Workspace::new(Settings::default());
    let mut guard = workspace.lock();
    guard.add_root(&top.join("root"));
    let snapshot = guard.snapshot(CancelToken::new());
    let [file] = snapshot.files()[..] else { panic!() };
    assert_eq!(snapshot.path(file), top.join("root/a.scm"));
    assert_eq!(guard.set_buffer(&top.join("real/a.scm"), "2", None), file);
    assert_eq!(guard.snapshot(CancelToken::new()).path(file), top.join("real/a.scm"));
}

#[test]
fn a_folder_can_move_between_the_project_and_a_library_path() {
    let (_folder, top) =
        folder(&[("root/main.sps", "(import (x y))"), ("root/x/y.sls", LIBRARY), ("lib/keep", "")]);
    let workspace = Workspace::new(Settings { library_paths: vec![top.join("lib")], ..Settings::default() });
    workspace.lock().add_root(&top.join("root"));
    for (from, to, is_lost) in [
        ("root/x", "root/z", false),
        ("root/z", "away", true),
        ("away", "lib/x", false),
        ("lib/x", "away", true),
    ] {
        workspace.finish(&mut |_| {});
        fs::rename(top.join(from), top.join(to)).unwrap();
        [from, to].iter().for_each(|name| workspace.lock().look_again(&top.join(name)));
        assert_eq!(has(&workspace, &top.join("root/main.sps"), Code::LibraryNotFound), is_lost, "{to}");
    }
}

#[test]
fn a_link_does_not_let_an_include_out() {
    let text = "(import (chezscheme)) (include \"data.txt\")";
    let (_folder, top) = folder(&[("root/main.sps", text), ("private/data.txt", "(define secret 1)")]);
    symlink("../private/data.txt", top.join("root/data.txt")).unwrap();
    let workspace = Workspace::new(Settings::default());
    workspace.lock().add_root(&top.join("root"));
    assert_eq!(crate::statistics(&workspace.lock().snapshot(CancelToken::new())).dependency_files, 0);
    workspace.lock().add_root(&top.join("private"));
    assert_eq!(crate::statistics(&workspace.lock().snapshot(CancelToken::new())).dependency_files, 1);
}

#[test]
fn watches_trees_that_exist_and_the_folders_of_loose_files() {
    let (_folder, top) = folder(&[("root/lib/a.scm", ""), ("lib/b.sls", ""), ("loose/c.scm", "")]);
    let library_paths = ["lib", "root/lib", "absent"].map(|name| top.join(name)).into();
    let workspace = Workspace::new(Settings { library_paths, ..Settings::default() });
    let mut guard = workspace.lock();
    guard.add_root(&top.join("root"));
    guard.add_root(Path::new("/"));
    guard.set_buffer(&top.join("loose/c.scm"), "", None);
    let found: Vec<_> = guard.watched_folders().into_iter().map(|it| (it.path, it.recursive)).collect();
    assert_eq!(
        found,
        [("lib", true), ("loose", false), ("root", true)].map(|(name, deep)| (top.join(name), deep))
    );
}

#[test]
fn the_folders_of_indexed_libraries_are_consulted_and_ignored_ones_are_not() {
    let settings = Settings { library_paths: vec!["/libs".into()], ..Settings::default() };
    let workspace = Workspace::in_memory(settings);
    let mut guard = workspace.lock();
    for (path, text) in [("/libs/a/b.sls", ""), ("/p/.gitignore", "build"), ("/p/build/c.sls", "")] {
        guard.set_memory_file(Path::new(path), Some(text));
    }
    guard.add_root(Path::new("/p"));
    guard.set_buffer(Path::new("/p/main.sps"), "", None);
    drop(guard);
    workspace.finish(&mut |_| {});
    let folders = workspace.lock().consulted_folders();
    assert!(
        folders.contains(Path::new("/libs/a")) && !folders.contains(Path::new("/p/build")),
        "{folders:?}"
    );
}
