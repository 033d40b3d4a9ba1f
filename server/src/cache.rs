//! Generated files for the editor to open, since editors open only real files.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{self, PathBuf};
use std::{env, fs};

use scheme_analysis::Settings;

/// A read-only file with this name and text. Its folder is named after the text, so no file is ever out of date.
pub fn store(settings: &Settings, file_name: &str, text: &str) -> io::Result<PathBuf> {
    let base = settings.cache_path.clone().or_else(|| Some(user_folder()?.join("scheme-analyzer")));
    let base = base.ok_or_else(|| io::Error::other("there is no cache folder; set `cache-path`"))?;
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = path::absolute(base)?.join(format!("{:016x}", hasher.finish()));
    let path = folder.join(file_name);
    if fs::metadata(&path).is_ok_and(|it| it.len() == text.len() as u64) {
        return Ok(path);
    }
    fs::create_dir_all(&folder)?;
    let mut file = tempfile::NamedTempFile::new_in(&folder)?;
    file.write_all(text.as_bytes())?;
    let file = file.persist(&path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)?;
    Ok(path)
}

fn user_folder() -> Option<PathBuf> {
    let variable = if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" };
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let folders = [env::var_os(variable).map(PathBuf::from), env::home_dir().map(|home| home.join(in_home))];
    folders.into_iter().flatten().find(|folder| folder.is_absolute())
}
