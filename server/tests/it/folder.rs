//! A project in a temporary folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use lsp_types::Url;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_scheme-analyzer");
pub const LIBRARY: &str = "(library (lib) (export one) (import (rnrs)) (define one 1))";
pub const PROGRAM: &str = "(import (rnrs) (lib))\n(display one)";
pub const TYPO: &str = "(import (rnrs))\n(display mistake)";

pub struct Folder {
    /// Holds `home` and `project`. Files written to `../NAME` lie outside both. As it is above the home
    /// folder, it is never watched itself.
    _top: TempDir,
    pub root: PathBuf,
    pub home: PathBuf,
}

impl Folder {
    pub fn new(files: &[(&str, &str)]) -> Folder {
        let top = tempfile::Builder::new().prefix("scheme").tempdir().unwrap();
        let [root, home] =
            ["project", "home"].map(|name| dunce::canonicalize(top.path()).unwrap().join(name));
        [&root, &home].into_iter().for_each(|folder| fs::create_dir(folder).unwrap());
        let folder = Folder { _top: top, root, home };
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        match name.strip_prefix("../") {
            Some(name) => self.root.with_file_name(name),
            None => self.root.join(name),
        }
    }

    pub fn uri(&self, name: &str) -> String {
        if name.starts_with("untitled:") {
            name.into()
        } else {
            Url::from_file_path(self.path(name)).unwrap().into()
        }
    }

    /// The inverse of `uri`, for any spelling of it.
    pub fn name(&self, uri: &str) -> String {
        let Ok(path) = Url::parse(uri).unwrap().to_file_path() else { return uri.into() };
        let outside =
            |_| path.strip_prefix(self.root.parent().unwrap()).map(|rest| Path::new("..").join(rest));
        let name = path.strip_prefix(&self.root).map(Path::to_owned).or_else(outside).unwrap_or(path.clone());
        name.to_str().unwrap().replace('\\', "/")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Runs in the project, untouched by the settings of whoever runs the tests.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.root).env("HOME", &self.home).env("USERPROFILE", &self.home);
        for variable in [
            "CHEZSCHEMELIBDIRS",
            "CHEZSCHEMELIBEXTS",
            "SCHEME_ANALYZER_LOG",
            "CLICOLOR_FORCE",
            "XDG_CACHE_HOME",
            "LOCALAPPDATA",
        ] {
            command.env_remove(variable);
        }
        command
    }
}

/// Runs a command on an input. Gives the exit code, standard output and standard error.
pub fn run(folder: &Folder, arguments: &[&str], input: &[u8]) -> (i32, Vec<u8>, String) {
    let mut command = folder.command(BINARY);
    let mut process = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    process.stdin.take().unwrap().write_all(input).unwrap();
    let output = process.wait_with_output().unwrap();
    (output.status.code().unwrap(), output.stdout, String::from_utf8(output.stderr).unwrap())
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}
