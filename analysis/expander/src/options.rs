//! The settings that affect expansion.

use std::path::Path;

use scheme_document::Lexis;

/// How to expand. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The dialect of files that do not show their own.
    pub environment: TopEnvironment,
    /// The implementation that `cond-expand` should find, and whose `name.IMPL.sls` files count.
    pub implementation: String,
    /// Further features for `cond-expand`.
    pub features: Vec<String>,
    /// Names that are bound everywhere, as in a Scheme embedded in an application.
    pub globals: Vec<String>,
    /// Whether procedural transformers run.
    pub sandbox: bool,
}

/// The dialect of a file that does not show its own, and what a script without imports sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TopEnvironment {
    /// R6RS. Scripts see all of Chez Scheme.
    #[default]
    R6rs,
    /// R7RS. Scripts see all `(scheme ...)` libraries.
    R7rs,
    /// s7.
    S7,
    /// s7 with Goldfish's additions.
    Goldfish,
}

const DEFAULT_IMPLEMENTATION: &str = "chezscheme";

impl Default for Options {
    fn default() -> Options {
        Options {
            environment: TopEnvironment::default(),
            implementation: DEFAULT_IMPLEMENTATION.into(),
            features: Vec::new(),
            globals: Vec::new(),
            sandbox: true,
        }
    }
}

impl Options {
    /// The lexical rules to read this file by.
    pub fn lexis(&self, path: &Path) -> Lexis {
        if self.environment.is_s7() && !has_r6rs_extension(path) { Lexis::S7 } else { Lexis::Standard }
    }

    pub(crate) fn has_default_implementation(&self) -> bool {
        self.implementation == DEFAULT_IMPLEMENTATION
    }

    /// Whether `cond-expand` finds this feature.
    pub fn has_feature(&self, feature: &str) -> bool {
        let environment = match self.environment {
            TopEnvironment::R6rs | TopEnvironment::R7rs => None,
            TopEnvironment::S7 => Some(&["s7"][..]),
            TopEnvironment::Goldfish => Some(&["s7", "goldfish"][..]),
        };
        environment.map_or(feature == self.implementation, |names| names.contains(&feature))
            || self.features.iter().any(|known| known == feature)
            || include_str!("../data/features.txt").lines().any(|known| known == feature)
    }
}

impl TopEnvironment {
    /// The environment with this name, in any letter case.
    pub fn parse(name: &str) -> Option<TopEnvironment> {
        match name.to_ascii_lowercase().as_str() {
            "r6rs" => Some(TopEnvironment::R6rs),
            "r7rs" => Some(TopEnvironment::R7rs),
            "s7" => Some(TopEnvironment::S7),
            "goldfish" => Some(TopEnvironment::Goldfish),
            _ => None,
        }
    }

    pub(crate) fn is_s7(self) -> bool {
        matches!(self, TopEnvironment::S7 | TopEnvironment::Goldfish)
    }
}

pub(crate) fn has_r6rs_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sls" || extension == "sps" || extension == "ss")
}
