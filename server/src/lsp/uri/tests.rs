use super::Platform::*;
use super::*;

fn path(uri: &str, platform: Platform) -> Option<String> {
    decode(&Url::parse(uri).unwrap(), platform).map(|bytes| String::from_utf8(bytes).unwrap())
}

fn uri(path: &str, platform: Platform) -> Option<String> {
    encode(path.as_bytes(), platform).map(String::from)
}

#[test]
fn odd_names_survive_the_round_trip() {
    for name in ["/srfi/%3a1.sls", "/srfi/:1.sls", "/项目 #1/a?.sps", "/a\\b", "/c:/x", "/[a]|b\n"] {
        assert_eq!(path(&uri(name, Unix).unwrap(), Unix).unwrap(), name);
    }
    assert_eq!(uri("/srfi/%3a1.sls", Unix).unwrap(), "file:///srfi/%253a1.sls");
}

#[test]
fn reads_what_editors_leave_unescaped() {
    assert_eq!(path("file:///项目 #1/a.sps", Unix).unwrap(), "/项目 #1/a.sps");
    assert_eq!(path("file://localhost/srfi/:1.sls", Unix).unwrap(), "/srfi/:1.sls");
}

#[test]
fn every_spelling_of_a_drive_is_one_path() {
    for spelling in ["file:///c%3A/my%20code/a.ss", "file:///C:/my%20code/a.ss", "file:///c%3a/my code/a.ss"]
    {
        assert_eq!(path(spelling, Windows).unwrap(), r"C:\my code\a.ss");
    }
    assert_eq!(path("file:///c%3A", Windows).unwrap(), r"C:\");
    for spelling in [r"c:\my code\a.ss", r"\\?\C:\my code\a.ss"] {
        assert_eq!(uri(spelling, Windows).unwrap(), "file:///C:/my%20code/a.ss");
    }
}

#[test]
fn shares_have_a_host() {
    assert_eq!(path("file://box/share/a.ss", Windows).unwrap(), r"\\box\share\a.ss");
    for spelling in [r"\\box\share\a.ss", r"\\?\UNC\box\share\a.ss"] {
        assert_eq!(uri(spelling, Windows).unwrap(), "file://box/share/a.ss");
    }
}

#[test]
fn what_is_not_a_local_file_has_no_path() {
    assert_eq!(path("untitled:Untitled-1", Unix), None);
    assert_eq!(path("file://box/a.ss", Unix), None);
    assert_eq!(path("file:///a.ss", Windows), None);
    assert_eq!(uri("a.ss", Unix), None);
    assert_eq!(uri("a.ss", Windows), None);
}
