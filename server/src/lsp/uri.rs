//! Conversion between `file:` URIs and paths. It works on text, so the Windows rules are tested on any host.

use std::path::{Path, PathBuf};

use lsp_types::Url;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Clone, Copy, PartialEq, Eq)]
enum Platform {
    Unix,
    Windows,
}

const HOST: Platform = if cfg!(windows) { Platform::Windows } else { Platform::Unix };

/// The path that a URI names, or `None` if it names no local file.
pub fn to_path(uri: &Url) -> Option<PathBuf> {
    let bytes = decode(uri, HOST)?;
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8(bytes).ok()?;
    Some(path.into())
}

/// The URI of an absolute path.
pub fn from_path(path: &Path) -> Option<Url> {
    encode(path.as_os_str().as_encoded_bytes(), HOST)
}

/// Percent-encodes a path with `/` between its parts.
pub fn escape(path: &[u8]) -> String {
    percent_encode(path, ESCAPED).to_string()
}

fn decode(uri: &Url, platform: Platform) -> Option<Vec<u8>> {
    if uri.scheme() != "file" {
        return None;
    }
    // A file has no query or fragment, so these are parts of its name that the editor left unescaped.
    let mut written = uri.path().to_owned();
    for (mark, part) in [("?", uri.query()), ("#", uri.fragment())] {
        written.extend(part.into_iter().flat_map(|part| [mark, part]));
    }
    let path: Vec<u8> = percent_decode_str(&written).collect();
    let windows = match (platform, uri.host_str(), path.as_slice()) {
        (Platform::Unix, None, _) => return Some(path),
        (Platform::Windows, Some(host), _) => [b"//", host.as_bytes(), &path].concat(),
        (Platform::Windows, None, [b'/', drive, b':', rest @ ..]) if drive.is_ascii_alphabetic() => {
            [&[drive.to_ascii_uppercase(), b':'][..], if rest.is_empty() { b"/" } else { rest }].concat()
        }
        _ => return None,
    };
    Some(windows.into_iter().map(|byte| if byte == b'/' { b'\\' } else { byte }).collect())
}

fn encode(path: &[u8], platform: Platform) -> Option<Url> {
    let text = match platform {
        Platform::Unix => format!("file:///{}", escape(path.strip_prefix(b"/")?)),
        Platform::Windows => {
            let path: Vec<u8> = path.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
            match (path.strip_prefix(b"//?/UNC/"), path.strip_prefix(b"//?/").unwrap_or(&path)) {
                (Some(share), _) | (_, [b'/', b'/', share @ ..]) => format!("file://{}", escape(share)),
                (_, [drive, b':', rest @ ..]) => {
                    format!("file:///{}:{}", char::from(drive.to_ascii_uppercase()), escape(rest))
                }
                _ => return None,
            }
        }
    };
    Url::parse(&text).ok()
}

#[cfg(test)]
mod tests;
