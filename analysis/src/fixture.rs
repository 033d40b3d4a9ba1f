//! Workspaces for tests, written as one string.
//!
//! `--- path` starts a file, under the root `/p` unless the path is absolute. `«a»` marks a position and is not part
//! of the text. Each line after `--- expect` is one of the expectations in [`Fixture::expect`].

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use scheme_expander::Host;

use crate::*;

pub(crate) const ROOT: &str = "/p";

pub(crate) struct Fixture {
    pub(crate) workspace: Workspace,
    /// The text that each file was last given.
    texts: BTreeMap<PathBuf, String>,
    marks: BTreeMap<String, (PathBuf, TextSize)>,
}

/// Builds a workspace and holds it to its expectations.
#[track_caller]
pub(crate) fn check(case: &str) {
    assert!(case.contains("--- expect"), "the case expects nothing");
    Fixture::new(case);
}

pub(crate) fn path(name: &str) -> PathBuf {
    Path::new(ROOT).join(name)
}

impl Fixture {
    #[track_caller]
    pub(crate) fn new(case: &str) -> Fixture {
        Fixture::with_settings(case, serde_json::Value::Null)
    }

    /// The settings are as an editor sends them. Text before any `---` is the file `a.scm`.
    #[track_caller]
    pub(crate) fn with_settings(case: &str, json: serde_json::Value) -> Fixture {
        let workspace = Workspace::in_memory(settings(json));
        workspace.lock().add_root(Path::new(ROOT));
        let mut fixture = Fixture { workspace, texts: BTreeMap::new(), marks: BTreeMap::new() };
        let mut sections = vec![("a.scm", String::new())];
        for line in case.split_inclusive('\n') {
            match line.trim().strip_prefix("--- ") {
                Some(name) => sections.push((name, String::new())),
                None => sections.last_mut().unwrap().1.push_str(line),
            }
        }
        for (name, text) in &sections[usize::from(sections[0].1.trim().is_empty())..] {
            match *name {
                "expect" => fixture.expect(text),
                _ => fixture.write(name, text),
            }
        }
        fixture
    }

    /// Creates or changes a file on the fixture's disk.
    pub(crate) fn write(&mut self, name: &str, marked: &str) {
        let text = self.take_marks(name, marked);
        self.workspace.lock().set_memory_file(&path(name), Some(&text));
    }

    pub(crate) fn delete(&mut self, name: &str) {
        self.workspace.lock().set_memory_file(&path(name), None);
    }

    /// Opens or changes a buffer.
    pub(crate) fn edit(&mut self, name: &str, marked: &str) {
        let text = self.take_marks(name, marked);
        self.workspace.lock().set_buffer(&path(name), text, None);
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        &self.texts[&path(name)]
    }

    pub(crate) fn snapshot<T>(&self, ask: impl FnOnce(&Snapshot) -> T) -> T {
        ask(&self.workspace.lock().snapshot(CancelToken::new()))
    }

    /// Runs a feature at a mark.
    #[track_caller]
    pub(crate) fn at<T>(&self, mark: &str, feature: impl FnOnce(&Snapshot, FilePosition) -> T) -> T {
        let (path, offset) = self.marks.get(mark).unwrap_or_else(|| panic!("there is no mark {mark}"));
        self.snapshot(|snapshot| {
            feature(snapshot, FilePosition { file: snapshot.file_id(path).unwrap(), offset: *offset })
        })
    }

    pub(crate) fn diagnostics(&self, name: &str) -> Vec<Diagnostic> {
        self.snapshot(|snapshot| diagnostics(snapshot, snapshot.file_id(&path(name)).unwrap()))
    }

    /// The mark at the start of a location, or else its file and offset.
    pub(crate) fn mark_of(&self, snapshot: &Snapshot, location: Location) -> String {
        let place = (snapshot.path(location.file), location.range.start());
        let mark = self.marks.iter().find(|(_, marked)| **marked == place);
        mark.map_or(format!("{}@{:?}", place.0.display(), place.1), |(name, _)| name.clone())
    }

    /// Finishes the background work, and returns the files that are due.
    pub(crate) fn due(&self) -> Vec<String> {
        self.workspace.finish(&mut |_| {});
        let files = self.workspace.lock().take_due();
        let short = |path: PathBuf| path.strip_prefix(ROOT).unwrap_or(&path).display().to_string();
        self.snapshot(|snapshot| files.into_iter().map(|file| short(snapshot.path(file))).collect())
    }

    /// How often a file has been analysed so far. Unlike `statistics`, this starts nothing.
    pub(crate) fn analysed(&self) -> u64 {
        self.snapshot(|snapshot| snapshot.state().analysed)
    }

    /// | Line | Holds when |
    /// |---|---|
    /// | `definition a b...` | the definitions at `a` are exactly these |
    /// | `references a b...` | the references at `a` are exactly these |
    /// | `clean FILE` | it has no error |
    /// | `reports a CODE`, `never FILE CODE` | a diagnostic with this code starts at `a`; the file has none |
    /// | `hover a TEXT...` | the hover holds each text |
    /// | `completes a LABEL TEXT...` | the item is offered, and applying it leaves each text in the file |
    /// | `first a LABEL` | the item ranks first |
    ///
    /// A text with spaces stands in double quotes.
    #[track_caller]
    pub(crate) fn expect(&self, lines: &str) {
        for line in lines.lines().filter(|line| !line.trim().is_empty()) {
            let parts = line.split('"').enumerate();
            let words = parts
                .flat_map(|(at, it)| if at % 2 == 1 { vec![it] } else { it.split_whitespace().collect() });
            if let Err(found) = self.holds(&words.collect::<Vec<_>>()) {
                panic!("expected `{}`, found {found}", line.trim());
            }
        }
    }

    fn holds(&self, words: &[&str]) -> Result<(), String> {
        fn verdict<T: std::fmt::Debug>(found: T, is_right: impl FnOnce(&T) -> bool) -> Result<(), String> {
            if is_right(&found) { Ok(()) } else { Err(format!("{found:#?}")) }
        }
        let places = |mark, expected: &[&str], feature: fn(&Snapshot, FilePosition) -> Vec<Location>| {
            let found: Vec<String> =
                self.at(mark, |it, at| feature(it, at).into_iter().map(|l| self.mark_of(it, l)).collect());
            verdict(found, |found| {
                found.len() == expected.len() && expected.iter().all(|it| found.contains(&it.to_string()))
            })
        };
        let code = |text| Code::parse(text).unwrap_or_else(|| panic!("there is no code {text}"));
        match *words {
            ["definition", mark, ref expected @ ..] => places(mark, expected, definition),
            ["references", mark, ref expected @ ..] => places(mark, expected, |snapshot, at| {
                references(snapshot, at).iter().map(|it| it.location).collect()
            }),
            ["clean", file] => {
                verdict(self.diagnostics(file), |all| all.iter().all(|it| it.severity != Severity::Error))
            }
            ["never", file, text] => {
                verdict(self.diagnostics(file), |all| all.iter().all(|it| it.code != code(text)))
            }
            ["reports", mark, text] => self.at(mark, |snapshot, at| {
                let is_it = |it: &Diagnostic| it.code == code(text) && it.range.start() == at.offset;
                verdict(diagnostics(snapshot, at.file), |all| all.iter().any(is_it))
            }),
            ["hover", mark, ref texts @ ..] => {
                verdict(self.at(mark, hover).map(|it| it.markdown()), |shown| {
                    shown.as_ref().is_some_and(|shown| texts.iter().all(|text| shown.contains(text)))
                })
            }
            ["completes", mark, label, ref texts @ ..] => {
                let item = self.at(mark, completion).into_iter().find(|item| item.label == label);
                let after = item.and_then(|item| {
                    TextEdit::apply(
                        &self.texts[&self.marks[mark].0],
                        &[vec![item.edit], item.import].concat(),
                    )
                });
                verdict(after, |after| {
                    after.as_ref().is_some_and(|it| texts.iter().all(|text| it.contains(text)))
                })
            }
            ["first", mark, label] => verdict(self.at(mark, completion).into_iter().next(), |it| {
                it.as_ref().is_some_and(|it| it.label == label)
            }),
            _ => Err("no such expectation".into()),
        }
    }

    fn take_marks(&mut self, name: &str, marked: &str) -> String {
        let mut parts = marked.split('«');
        let mut text = parts.next().unwrap().to_owned();
        for (mark, rest) in parts.map(|part| part.split_once('»').unwrap()) {
            self.marks.insert(mark.into(), (path(name), TextSize::of(&text)));
            text.push_str(rest);
        }
        self.texts.insert(path(name), text.clone());
        text
    }
}

#[track_caller]
pub(crate) fn settings(json: serde_json::Value) -> Settings {
    let layer = SettingsLayer::from_json(&json, Path::new(ROOT));
    assert!(layer.problems().is_empty(), "{:?}", layer.problems());
    Settings::from_layers([&layer])
}

/// How many jobs have begun to stall.
pub(crate) static STALLS: AtomicUsize = AtomicUsize::new(0);
pub(crate) static STALLS_ARE_OVER: AtomicBool = AtomicBool::new(false);

/// Makes the job for a file that starts with `#|panic|#` fail, and that for one with `#|stall|#` slow.
pub(crate) fn interfere(text: &str, host: &dyn Host) {
    assert!(!text.starts_with("#|panic|#"), "a planted fault");
    if text.starts_with("#|stall|#") {
        STALLS.fetch_add(1, Ordering::SeqCst);
        while !STALLS_ARE_OVER.load(Ordering::SeqCst) && !host.is_cancelled() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    }
}
