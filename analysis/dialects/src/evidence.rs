//! Weighs what a file shows of its dialect against what its project shows.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use scheme_document::{Difference, Node, SyntaxTree};
use scheme_library_index::{is_plain_code, seemingly_defined};

use crate::Profile;
use crate::detection::{Found, by_shape, find, lists};

/// Why a file has its profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The name of a library that it defines.
    LibraryName,
    /// A library that it imports.
    Import,
    /// Its `#!` or `#lang` line.
    FirstLine,
    /// A directive, or the form that defines its library.
    Declaration,
    /// A top-level form of one implementation.
    Form,
    /// The ending of its name.
    Ending,
    /// A built-in of one implementation that it uses.
    BuiltIn,
    /// A file such as `a.egg` in a folder around it.
    Marker,
    /// The evident dialect of the files around it.
    Neighbours,
    /// The top environment, for want of any sign.
    Default,
}

/// What a file's own name and text show.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub(crate) profile: Found,
    pub(crate) reason: Reason,
    /// Whether it stands whatever the project shows.
    pub(crate) is_firm: bool,
    /// Whether it rests on all names in the code, and not on the outlines of its forms alone.
    is_by_names: bool,
}

impl Evidence {
    /// The name of the profile that it shows.
    pub fn shown(&self) -> Option<&'static str> {
        self.profile.map(|it| it.name())
    }

    /// How it shows that.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// Whether it stands whatever the project shows.
    pub fn is_firm(&self) -> bool {
        self.is_firm
    }

    /// Whether it is sure to hold, as are the lexical rules that go with it, once [`SyntaxTree::revised`] has made `new` of
    /// the `old` tree that shows it.
    pub fn outlives(&self, old: &SyntaxTree, new: &SyntaxTree, difference: Difference) -> bool {
        let shape = |tree: &SyntaxTree| {
            let forms = tree.node_at(difference.new.start()).ancestors().filter(|it| it.parent().is_some());
            forms.last().and_then(by_shape).map(|it| it.name())
        };
        !self.is_by_names
            && is_plain_code(old, difference.old)
            && is_plain_code(new, difference.new)
            && shape(old) == shape(new)
    }
}

impl Profile {
    /// The profile of a file, where this is the top environment and `around` is what the file's project shows.
    pub fn choose(
        self: &Arc<Profile>,
        own: &Evidence,
        around: Option<(&Arc<Profile>, Reason)>,
    ) -> (Arc<Profile>, Reason) {
        let fallback = self.fallback();
        let is_taken = |taker: &Profile| match own.profile.or(fallback) {
            _ if own.is_firm || fallback.is_none() => false,
            Some(shown) if shown.name() == taker.name() => false,
            Some(shown) if shown.signs.implementation && shown.adopts_neighbours() => {
                taker.adopts_neighbours()
            }
            shown => shown.is_some_and(|it| lists(&taker.signs.adopts, it.name())),
        };
        let (found, reason) = match around.filter(|(it, _)| is_taken(it)) {
            Some((profile, reason)) => (Some(profile), reason),
            None => (own.profile.or(fallback), own.reason),
        };
        (found.filter(|it| !self.lineage().any(|own| it.name() == own)).unwrap_or(self).clone(), reason)
    }

    /// The profile whose projects have a file of this name, such as `awful.egg`.
    pub fn of_marker(file_name: &str) -> Option<&'static Arc<Profile>> {
        let fits = |it: &String| it.strip_prefix('*').map_or(it == file_name, |end| file_name.ends_with(end));
        find(|it| it.markers.iter().any(fits))
    }

    /// Whether it takes some files that lie among its own.
    pub fn adopts_neighbours(&self) -> bool {
        !self.signs.adopts.is_empty()
    }

    /// What a file shows, where this is the top environment.
    pub fn evidence(&self, path: &Path, tree: &SyntaxTree) -> Evidence {
        let is_by_names = Cell::new(false);
        let by_names = || {
            self.fallback().inspect(|_| is_by_names.set(true))?;
            Some((by_names(tree)?, Reason::BuiltIn))
        };
        let found = match self.by_signs(path, tree) {
            // A form that several implementations have says less than one's own built-in.
            Some((profile, Reason::Form)) if !profile.is_firm(Reason::Form, path, tree) => {
                by_names().or(Some((profile, Reason::Form)))
            }
            found => found.or_else(by_names),
        };
        let is_by_names = is_by_names.get();
        match found {
            Some((profile, reason)) => Evidence {
                profile: Some(profile),
                reason,
                is_firm: profile.is_firm(reason, path, tree),
                is_by_names,
            },
            None => Evidence { profile: None, reason: Reason::Default, is_firm: false, is_by_names },
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.lineage().next().unwrap_or_default()
    }

    fn fallback(&self) -> Found {
        Profile::named(self.signs.fallback.as_ref()?)
    }
}

/// The profile of the first distinctive built-in that a file uses and does not define.
fn by_names(tree: &SyntaxTree) -> Found {
    let atoms = || tree.nodes().filter(|it| it.is_atom());
    let words: Vec<_> = atoms().filter_map(|it| Some((it, of_name(it.text())?))).collect();
    let used =
        words.iter().filter(|(it, _)| it.text().starts_with('#') || is_operator(*it) || is_result(*it));
    let used: HashSet<_> = used.map(|(it, _)| it.text()).collect();
    if used.is_empty() {
        return None;
    }
    let defined: HashSet<_> = tree.nodes().filter_map(seemingly_defined).collect();
    let is_sign = |word: &str| used.contains(word) && !defined.contains(word);
    words.iter().find(|(it, _)| is_sign(it.text())).map(|(_, profile)| *profile)
}

fn operator(form: Node<'_>) -> Option<&str> {
    form.head().and(form.children().next()).map(Node::text)
}

fn is_operator(word: Node<'_>) -> bool {
    word.parent().is_some_and(|form| form.head().is_some() && form.children().next() == Some(word))
}

/// Whether it is a branch of an `if`, of an `else` clause or of a clause of `cond`, where a name is surely a variable.
fn is_result(word: Node<'_>) -> bool {
    let Some(form) = word.parent() else { return false };
    let skipped = match operator(form) {
        Some("if") => Some(2),
        Some("else") => Some(1),
        _ => form.parent().filter(|it| operator(*it) == Some("cond")).map(|_| 1),
    };
    skipped.is_some_and(|count| form.children().take(count).all(|it| it != word))
}

fn of_name(word: &str) -> Found {
    // Every atom of a file is looked up, so the signs are kept by their first byte.
    type Sign = (&'static str, &'static Arc<Profile>);
    static SIGNS: LazyLock<Vec<Vec<Sign>>> = LazyLock::new(|| {
        let mut by_byte = vec![Vec::new(); 256];
        for profile in Profile::all() {
            for name in &profile.signs.names {
                name.bytes()
                    .take(1)
                    .for_each(|first| by_byte[usize::from(first)].push((name.as_str(), profile)));
            }
        }
        by_byte
    });
    let fits = |it: &str| {
        it.strip_suffix('*').filter(|_| it.starts_with('#')).map_or(it == word, |it| word.starts_with(it))
    };
    SIGNS[usize::from(word.bytes().next()?)].iter().find(|(sign, _)| fits(sign)).map(|(_, profile)| *profile)
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::LibraryName => "its library's name",
            Reason::Import => "an import",
            Reason::FirstLine => "its first line",
            Reason::Declaration => "a declaration",
            Reason::Form => "a top-level form",
            Reason::Ending => "its ending",
            Reason::BuiltIn => "a built-in that it uses",
            Reason::Marker => "a file of its project",
            Reason::Neighbours => "its neighbours",
            Reason::Default => "default",
        })
    }
}
