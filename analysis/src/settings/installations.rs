//! Finds the libraries that came with an installed implementation, without running it.

use std::path::{Path, PathBuf};

use scheme_dialects::Profile;

/// The folders that a profile's rules lead to, best first. `variable` gives the value of an environment variable.
pub(super) fn folders(
    profile: &Profile,
    with_system: bool,
    variable: impl Fn(&str) -> Option<String>,
) -> Vec<PathBuf> {
    let listed = |name: &str| {
        variable(name).map(|it| std::env::split_paths(&it).collect::<Vec<_>>()).unwrap_or_default()
    };
    let mut found = profile.path_variable.as_deref().map(listed).unwrap_or_default();
    let program = profile
        .program
        .as_ref()
        .and_then(|name| listed("PATH").iter().map(|it| it.join(name)).find(|it| it.is_file()));
    // A link on the `PATH` may have libraries beside it, and so may the place that it leads to.
    let programs = program.iter().flat_map(|it| [Some(it.clone()), it.canonicalize().ok()]).flatten();
    let prefixes = programs.filter_map(|it| Some(it.parent()?.parent()?.to_owned()));
    let prefixes =
        prefixes.chain(profile.installations.iter().map(|it| super::layer::path(it, Path::new(""))));
    for prefix in prefixes.filter(|_| with_system) {
        found.extend(profile.installed_folders.iter().map(|it| prefix.join(it)));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found
        .into_iter()
        .filter_map(|it| it.canonicalize().ok())
        .filter(|it| it.is_dir() && seen.insert(it.clone()))
        .collect()
}

#[cfg(test)]
mod tests;
