//! The layers of settings: the project's file, then the editor, then the flags.

use std::path::{Path, PathBuf};

use scheme_analysis::{Settings, SettingsLayer};
use serde_json::{Map, Value};

use crate::project;

/// The key of this server's part in an editor's settings.
pub const SECTION: &str = "scheme-analyzer";

#[derive(Default)]
pub struct Configuration {
    flags: SettingsLayer,
    initial: Map<String, Value>,
    /// The keys of the latest `didChangeConfiguration`, which replace those of `initializationOptions`.
    changed: Map<String, Value>,
    files: Vec<PathBuf>,
    problems: Vec<String>,
}

impl Configuration {
    pub fn new(flags: SettingsLayer) -> Configuration {
        Configuration { flags, ..Configuration::default() }
    }

    pub fn set_initial(&mut self, settings: &Value) {
        self.initial = own_part(settings).unwrap_or_default();
    }

    /// Settings that say nothing to this server change nothing.
    pub fn change(&mut self, settings: &Value) {
        if let Some(keys) = own_part(settings) {
            self.changed = keys;
        }
    }

    /// The settings for these folders, of which the first wins, and the problems that are new since the last call.
    pub fn resolve(&mut self, folders: &[PathBuf]) -> (Settings, Vec<String>) {
        let mut layers: Vec<_> =
            folders.iter().rev().map(|folder| SettingsLayer::of_project(folder)).collect();
        layers.dedup();
        self.files = layers.iter().filter_map(SettingsLayer::file).map(Path::to_owned).collect();
        let editor: Map<_, _> = self.initial.clone().into_iter().chain(self.changed.clone()).collect();
        let base = folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        layers.extend([SettingsLayer::from_json(&editor.into(), &base), self.flags.clone()]);

        let mut settings = Settings::from_layers(&layers);
        let problems = layers.iter().flat_map(SettingsLayer::problems).cloned();
        let problems = problems.chain(project::missing_library_paths(&settings)).collect();
        let known = std::mem::replace(&mut self.problems, problems);
        settings.add_environment_paths();
        (settings, self.problems.iter().filter(|problem| !known.contains(problem)).cloned().collect())
    }

    /// The settings files that were last read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Editors send this server's settings bare, or in a table with a section for each of their servers.
fn own_part(settings: &Value) -> Option<Map<String, Value>> {
    if let Some(section) = settings.get(SECTION) {
        return section.as_object().filter(|keys| !keys.is_empty()).cloned();
    }
    let is_section = |(key, value): (&String, &Value)| value.is_object() && key != "diagnostics";
    settings.as_object().filter(|keys| !keys.iter().all(is_section)).cloned()
}

#[cfg(test)]
mod tests;
