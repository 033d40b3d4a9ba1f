//! Reading and replacing one file on the disk.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::Path;
use std::{error, fmt};

use tempfile::NamedTempFile;

use crate::Encoding;

/// The most bytes that a file may have: 16 MiB.
pub const MAX_FILE_SIZE: u64 = 16 << 20;

/// Why a file has no text.
#[derive(Debug)]
#[non_exhaustive]
pub enum ReadError {
    /// Nothing is there, or a dead link, or a folder, pipe or device.
    NotAFile,
    /// It has more than [`MAX_FILE_SIZE`] bytes.
    TooLarge,
    /// The system refused.
    Io(io::Error),
}

/// Reads and decodes a regular file. It does not open pipes and devices, which could block.
pub fn read_file(path: &Path) -> Result<(String, Encoding), ReadError> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    if metadata.len() > MAX_FILE_SIZE {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    if File::open(path)?.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_SIZE {
        return Err(ReadError::TooLarge);
    }
    Ok(Encoding::decode(bytes))
}

/// Decodes the first bytes of a regular file.
pub(crate) fn read_start(path: &Path, limit: usize) -> Option<String> {
    let mut bytes = Vec::new();
    fs::metadata(path).ok().filter(Metadata::is_file)?;
    File::open(path).ok()?.take(limit as u64).read_to_end(&mut bytes).ok()?;
    Some(Encoding::decode(bytes).0)
}

/// Replaces the text of an existing file, in the encoding that [`read_file`] found.
///
/// The file behind any symbolic links is replaced atomically, and keeps its permissions and owner. One with
/// several hard links, or whose owner cannot be kept, is overwritten in place instead, with a copy of its old bytes
/// beside it until that has succeeded. A read-only file is refused.
pub fn write_file(path: &Path, text: &str, encoding: Encoding) -> io::Result<()> {
    let bytes = encoding.encode(text).ok_or_else(|| {
        let message = format!("writing it as {} would lose characters; convert it to UTF-8", encoding.name());
        io::Error::new(io::ErrorKind::InvalidData, message)
    })?;
    let path = dunce::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is not a writable file"));
    }
    let mut spare = tempfile::Builder::new().prefix(".#").tempfile_in(path.parent().unwrap_or(&path))?;
    if !can_stand_in(spare.as_file(), &metadata) {
        return overwrite(&path, &bytes, spare);
    }
    spare.write_all(&bytes)?;
    spare.as_file().set_permissions(metadata.permissions())?;
    spare.as_file().sync_all()?;
    spare.persist(&path).map(drop).map_err(|failure| failure.error)
}

fn overwrite(path: &Path, bytes: &[u8], mut copy: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    copy.write_all(&fs::read(path)?)?;
    copy.as_file().sync_all()?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64));
    written.and_then(|()| file.sync_all()).map_err(|error| {
        copy.disable_cleanup(true);
        io::Error::new(error.kind(), format!("{error}; the old text is in {}", copy.path().display()))
    })
}

/// Gives the new file the old one's owner, and says whether renaming it over the old one then loses nothing.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.nlink() == 1 && fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &Metadata) -> bool {
    true
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => ReadError::NotAFile,
            _ => ReadError::Io(error),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ReadError::NotAFile => f.write_str("there is no regular file there"),
            ReadError::TooLarge => {
                write!(f, "the file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20)
            }
            ReadError::Io(error) => error.fmt(f),
        }
    }
}

impl error::Error for ReadError {}

#[cfg(test)]
mod tests;
