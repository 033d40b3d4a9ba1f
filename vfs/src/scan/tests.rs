#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;

use super::*;

fn memory(files: &[(&str, &str)]) -> Vfs {
    let mut vfs = Vfs::in_memory();
    files.iter().for_each(|(path, text)| vfs.set_memory_file(Path::new(path), Some(text)));
    vfs
}

fn names(vfs: &Vfs, root: &Path, excludes: &[String]) -> Vec<String> {
    let files = Scan::new(vfs, root, &FileFilter::default(), excludes).finish(vfs).files;
    let mut names: Vec<_> =
        files.iter().map(|it| it.name.strip_prefix(root).unwrap().display().to_string()).collect();
    names.sort();
    names
}

#[test]
fn respects_nested_and_outer_ignore_files_and_excludes() {
    let vfs = memory(&[
        ("/p/.git/HEAD", ""),
        ("/p/.gitignore", "*.gen.ss\nbuild/\n"),
        ("/p/src/.gitignore", "!keep.gen.ss"),
        ("/p/src/keep.gen.ss", ""),
        ("/p/src/drop.gen.ss", ""),
        ("/p/build/b.gen.ss", ""),
        ("/p/vendor/v.ss", ""),
    ]);
    assert_eq!(names(&vfs, Path::new("/p"), &[]), ["src/keep.gen.ss", "vendor/v.ss"]);
    assert_eq!(names(&vfs, Path::new("/p"), &["/vendor".into()]), ["src/keep.gen.ss"]);
    assert_eq!(names(&vfs, Path::new("/p/src"), &[]), ["keep.gen.ss"]);
    assert_eq!(names(&vfs, Path::new("/p/build"), &[]), ["b.gen.ss"]);
}

#[test]
fn finds_akku_though_it_is_ignored_and_lists_none_of_it() {
    let vfs = memory(&[
        ("/p/.gitignore", ".akku"),
        ("/p/.akku/list", ".akku/lib/own.sls\t-\tr6rs-library\n.akku/lib/dep.sls\tdep\tr6rs-library\nbad\n"),
        ("/p/.akku/lib/dep.sls", ""),
        ("/p/src/own.sls", ""),
    ]);
    for root in ["/p", "/p/src"] {
        let listing = Scan::new(&vfs, Path::new(root), &FileFilter::default(), &[]).finish(&vfs);
        let [akku] = &listing.akku[..] else { panic!("{listing:?}") };
        assert_eq!(listing.files.len(), 1);
        assert!(akku.is_mirror(&akku.library_folder().join("own.sls")));
        assert!(!akku.is_mirror(&akku.library_folder().join("dep.sls")));
    }
}

#[test]
fn lists_a_linked_file_once_and_survives_bad_links() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("root");
    for path in ["root/z/real.ss", "shared/far.ss", "beside/other.ss"].map(|it| folder.path().join(it)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    let links = [("z/real.ss", "a.ss"), ("z", "b"), ("gone", "dead.ss"), ("loop.ss", "loop.ss")];
    for (target, link) in links.into_iter().chain([("..", "up"), (".", "z/here"), ("../shared", "shared")]) {
        symlink(target, root.join(link)).unwrap();
    }
    assert_eq!(names(&Vfs::new(), &root, &[]), ["shared/far.ss", "z/real.ss"]);
}

#[test]
fn refuses_the_home_directory_and_the_top() {
    let vfs = Vfs::new();
    for root in std::env::home_dir().into_iter().chain(["/".into()]) {
        assert!(!Scan::new(&vfs, &root, &FileFilter::default(), &[]).step(&vfs));
    }
    assert!(!Scan::is_refused(&vfs, Path::new(env!("CARGO_MANIFEST_DIR"))));
}

#[test]
fn respects_a_repositorys_own_excludes_unless_an_ignore_file_overrules_them() {
    let vfs = memory(&[
        ("/p/.git/info/exclude", "*.tmp.ss\n/src/scratch"),
        ("/p/.git/worktrees/w/commondir", "../..\n"),
        ("/p/.gitignore", "!keep.tmp.ss"),
        ("/p/src/keep.tmp.ss", ""),
        ("/p/src/drop.tmp.ss", ""),
        ("/p/src/scratch/a.ss", ""),
        ("/w/.git", "gitdir: ../p/.git/worktrees/w\n"),
        ("/w/a.tmp.ss", ""),
        ("/w/b.ss", ""),
        ("/other/a.tmp.ss", ""),
    ]);
    assert_eq!(names(&vfs, Path::new("/p"), &[]), ["src/keep.tmp.ss"]);
    assert_eq!(names(&vfs, Path::new("/p/src"), &[]), ["keep.tmp.ss"]);
    assert_eq!(names(&vfs, Path::new("/p/src/scratch"), &[]), ["a.ss"]);
    assert_eq!(names(&vfs, Path::new("/w"), &[]), ["b.ss"]);
    assert_eq!(names(&vfs, Path::new("/other"), &[]), ["a.tmp.ss"]);
}
