#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};

use super::*;

#[test]
fn reads_only_regular_files_within_the_limit() {
    let folder = tempfile::tempdir().unwrap();
    let [large, pipe, absent] = ["large", "pipe", "absent"].map(|name| folder.path().join(name));
    File::create(&large).unwrap().set_len(MAX_FILE_SIZE + 1).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert!(matches!(read_file(&large), Err(ReadError::TooLarge)));
    for path in [&pipe, &absent, folder.path()] {
        assert!(matches!(read_file(path), Err(ReadError::NotAFile)));
    }
}

#[test]
fn writing_keeps_encoding_permissions_and_links() {
    let folder = tempfile::tempdir().unwrap();
    let [file, soft, hard] = ["file", "soft", "hard"].map(|name| folder.path().join(name));
    fs::write(&file, b"caf\xe9").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o751)).unwrap();
    symlink("file", &soft).unwrap();
    let (_, encoding) = read_file(&soft).unwrap();
    write_file(&soft, "thé vert", encoding).unwrap();
    assert_eq!(fs::read(&file).unwrap(), b"th\xe9 vert");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o751);
    fs::hard_link(&file, &hard).unwrap();
    write_file(&file, "é", encoding).unwrap();
    assert_eq!(fs::read(&hard).unwrap(), b"\xe9");
    assert!(soft.is_symlink());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_refused_write_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, b"caf\xe9").unwrap();
    let (_, encoding) = read_file(&file).unwrap();
    assert!(write_file(&file, "λ", encoding).unwrap_err().to_string().contains("windows-1252"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o444)).unwrap();
    assert!(write_file(&file, "a", encoding).is_err());
    assert_eq!(fs::read(&file).unwrap(), b"caf\xe9");
}
