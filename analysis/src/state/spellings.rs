//! What the project's texts say of a name or a file that one unit does not know. The answers rest on spelling alone, so
//! no unit has to wait for another.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;
use scheme_document::Difference;
use scheme_expander::Name;
use scheme_vfs::FileId;

use super::keyed::Key;
use super::{Standing, State, Text};

/// The questions of [`Host`](scheme_expander::Host) that are answered here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Survey {
    Common(Name),
    Widespread(Name),
    DefinedByScript(Name),
    /// By a file other than this one.
    Mentioned(String, FileId),
    BroughtIn(String),
}

/// The words of a text.
#[derive(Default)]
pub(super) struct Words {
    /// A hash of each, sorted. A word that is written more than once stands twice.
    index: OnceLock<Box<[u64]>>,
    /// Two bits are set for each, so that most words which it lacks need no search.
    filter: OnceLock<Box<[u64]>>,
    searches: AtomicUsize,
    /// The hash of the word that was last searched for, with its count in the lowest two bits.
    latest: AtomicU64,
}

/// Indexing a text costs about as much as searching it this often.
const SEARCHES_PER_INDEX: usize = 256;
/// So much text has about five distinct words.
const BYTES_PER_FILTER_WORD: usize = 128;

impl Survey {
    /// Changes that may alter the answer are announced under this.
    pub(super) fn key(&self) -> Key {
        match self {
            Survey::Common(name) | Survey::Widespread(name) | Survey::DefinedByScript(name) => word_key(name),
            Survey::Mentioned(name, _) | Survey::BroughtIn(name) => Key::of(name.as_str()),
        }
    }
}

impl Words {
    fn count(&self, text: &str, word: &str) -> usize {
        let hash = FxBuildHasher.hash_one(word);
        if self
            .filter
            .get()
            .map(|it| (it, place_in(it, hash)))
            .is_some_and(|(it, (at, bits))| it[at] & bits != bits)
        {
            return 0;
        } else if self.index.get().is_none() {
            let latest = self.latest.load(Ordering::Relaxed);
            if latest >> 2 == hash >> 2 {
                return (latest & 3) as usize;
            } else if self.searches.fetch_add(1, Ordering::Relaxed) < SEARCHES_PER_INDEX {
                let count = search(text, word);
                self.latest.store(hash & !3 | count as u64, Ordering::Relaxed);
                return count;
            }
        }
        let all = self.index.get_or_init(|| {
            let mut all: Vec<u64> = words(text).map(|word| FxBuildHasher.hash_one(word)).collect();
            all.sort_unstable();
            all.chunk_by(u64::eq).flat_map(|same| same.iter().take(2)).copied().collect()
        });
        all[all.partition_point(|it| *it < hash)..].iter().take_while(|it| **it == hash).count()
    }
}

impl Text {
    /// Makes [`Self::times_written`] quick for the names that it lacks. A slip has each text of a workspace asked.
    pub(crate) fn sift_words(&self) {
        self.keys.words.filter.get_or_init(|| {
            let mut filter = vec![0; self.document.text().len() / BYTES_PER_FILTER_WORD + 1];
            for word in words(self.document.text()) {
                let (at, bits) = place_in(&filter, FxBuildHasher.hash_one(word));
                filter[at] |= bits;
            }
            filter.into()
        });
    }

    /// Whether a name is written never, once, or more often, which gives 2.
    pub(crate) fn times_written(&self, name: &str) -> usize {
        self.keys.words.count(self.document.text(), words(name).next().unwrap_or_default())
    }

    pub(crate) fn included_names(&self) -> impl Iterator<Item = &str> {
        self.header.includes().iter().filter_map(|it| it.path.rsplit('/').next())
    }
}

impl State {
    /// Dependencies do not count, since which of them are loaded depends on what has been asked.
    pub(crate) fn own_texts(&self) -> impl Iterator<Item = &Arc<Text>> {
        self.files.iter().filter(|it| it.standing != Standing::Dependency).filter_map(|it| it.text.as_ref())
    }

    pub(crate) fn survey(&self, question: &Survey) -> bool {
        let mentioners = |name: &str| {
            self.mentions.files(Key::of(name)).filter(|it| self[*it].standing != Standing::Dependency)
        };
        match question {
            Survey::Common(name) => {
                self.own_texts().flat_map(|it| 0..it.times_written(name)).nth(1).is_some()
            }
            Survey::Widespread(name) => {
                self.own_texts().filter(|it| it.times_written(name) > 0).nth(1).is_some()
            }
            Survey::DefinedByScript(name) => self.outlines.script_definitions(name).next() == Some(name),
            Survey::Mentioned(name, own) => mentioners(name).any(|file| file != *own),
            Survey::BroughtIn(name) => mentioners(name)
                .filter_map(|it| self[it].text.as_ref())
                .any(|text| text.included_names().any(|it| it == name)),
        }
    }

    /// Has the units checked whose answers may differ now that a text has been edited, and has gained or lost these keys.
    pub(super) fn suspect_surveyors(&mut self, old: &Text, new: &Text, mentioned: &[Key]) {
        let (before, after) = (old.document.text(), new.document.text());
        let known = new.edit.filter(|(source, _)| *source == old.source).map(|(_, edit)| edit);
        let Difference { old: removed, new: added, .. } =
            known.unwrap_or_else(|| Difference::between(before, after));
        let edited = [(before, removed), (after, added)].into_iter().flat_map(|(text, range)| {
            let bytes = text.as_bytes();
            let from = bytes[..range.start().into()].iter().rposition(u8::is_ascii_whitespace).unwrap_or(0);
            let to = (range.end().into()..text.len()).find(|at| bytes[*at].is_ascii_whitespace());
            words(&text[from..to.unwrap_or(text.len())])
        });
        let mut keys: Vec<Key> = edited.map(word_key).collect();
        if old.header.definitions() != new.header.definitions() {
            keys.extend(
                old.header.definitions().iter().chain(new.header.definitions()).map(|it| word_key(it)),
            );
        }
        if !old.included_names().eq(new.included_names()) {
            keys.extend([old, new].into_iter().flat_map(|it| &it.keys.mentions));
        }
        keys.extend(mentioned);
        let units: Vec<_> = keys.into_iter().flat_map(|key| self.surveyors.files(key)).collect();
        units.into_iter().for_each(|unit| self.suspect(unit));
    }

    /// The same when a text has come or gone.
    pub(super) fn suspect_all_surveyors(&mut self) {
        self.surveyors.all_files().into_iter().for_each(|unit| self.suspect(unit));
    }
}

/// The index and the bits of a word's hash in a filter.
fn place_in(filter: &[u64], hash: u64) -> (usize, u64) {
    ((hash >> 12) as usize % filter.len(), 1 << (hash & 63) | 1 << (hash >> 6 & 63))
}

/// How often a text has a word, up to twice.
fn search(text: &str, word: &str) -> usize {
    let (mut count, mut next) = (0, 0);
    for at in memchr::memmem::find_iter(text.as_bytes(), word).take_while(|_| !word.is_empty()) {
        if at >= next {
            let start = text[..at].rfind(is_separator).unwrap_or(0);
            next = text[at..].find(is_separator).map_or(text.len(), |length| at + length);
            count += usize::from(words(&text[start..next]).next() == Some(word));
        }
        if count == 2 {
            break;
        }
    }
    count
}

fn is_separator(it: char) -> bool {
    it.is_whitespace() || matches!(it, '(' | ')' | '[' | ']' | '"' | ';' | '\'' | '`' | ',')
}

/// The words of a text, without marks such as the `,@` of `,@name`. Those in comments and strings count too.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator)
        .map(|it| it.trim_start_matches(['@', '#', '$', '~', '+', ':']))
        .filter(|it| !it.is_empty())
}

fn word_key(name: &str) -> Key {
    Key::of(words(name).next().unwrap_or_default())
}

#[cfg(test)]
mod tests;
