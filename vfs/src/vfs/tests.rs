#![cfg(unix)]

use super::*;

#[test]
fn a_buffer_overrides_the_disk_under_every_name() {
    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["a.scm", "link.scm"].map(|name| folder.path().join(name));
    std::fs::write(&file, "disk").unwrap();
    std::os::unix::fs::symlink("a.scm", &link).unwrap();
    let mut vfs = Vfs::new();
    let id = vfs.set_buffer(&link, "first".into(), Some(0));
    assert_eq!(vfs.id(&vfs.real_path(&folder.path().join("missing/../link.scm"))), Some(id));
    assert_eq!(vfs.set_buffer(&file, "second".into(), None), id);
    for (expected, closed) in [("second", &file), ("first", &link), ("disk", &link)] {
        assert_eq!(&*vfs.content(id).read().unwrap(), expected);
        vfs.close_buffer(closed);
    }
}

#[test]
fn neither_memory_nor_untitled_buffers_see_the_disk() {
    let mut memory = Vfs::in_memory();
    let manifest = memory.intern(&Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.toml"));
    assert!(memory.content(manifest).read().is_err());
    let mut disk = Vfs::new();
    let untitled = disk.intern(Path::new("Cargo.toml"));
    assert!(disk.content(untitled).read().is_err());
}
