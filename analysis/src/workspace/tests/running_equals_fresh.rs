//! After random edits, file operations and settings, a workspace answers as a new one does, and what it has
//! published is up to date.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use scheme_document::NodeKind;
use serde_json::json;

use crate::fixture::{ROOT, path, settings};
use crate::*;

const FILES: [&str; 15] = [
    "a.sls",
    "b.sls",
    "c.sls",
    "d.sls",
    "sub/a.sls",
    "b.ikarus.sls",
    "main.sps",
    "one.scm",
    "two.scm",
    "sub/three.scm",
    "/lib/d.sls",
    "/lib/e.sls",
    "/lib/one.scm",
    "/else/c.sls",
    "/else/two.scm",
];

/// What some scripts start with, which also decides the dialect of their neighbours.
const SIGNS: [&str; 3] = ["(use-modules (a))\n", "(curlet)\n", "(import (liii a))\n"];

/// All that a workspace is told.
#[derive(Clone, Debug, Default)]
struct World {
    settings: Settings,
    has_second_root: bool,
    /// Whether the libraries are Guile's modules, in `.scm` files.
    has_modules: bool,
    disk: BTreeMap<PathBuf, String>,
    buffers: BTreeMap<PathBuf, String>,
}

fn file(name: &str, has_modules: bool) -> PathBuf {
    path(&name.replace(".sls", if has_modules { ".scm" } else { ".sls" }))
}

fn pick<'a>(rng: &mut Rng, words: &[&'a str]) -> &'a str {
    words[rng.usize(..words.len())]
}

/// Transformers call only `k`, which always returns.
fn form(rng: &mut Rng) -> String {
    let [x, y] = [(); 2].map(|()| pick(rng, &["f", "g", "h"]));
    let [m, n] = [(); 2].map(|()| pick(rng, &["m", "n"]));
    let library = pick(rng, &["a", "b", "c", "d", "e"]);
    let file = pick(rng, &["one.scm", "two.scm", "sub/three.scm", "a.sls"]);
    match rng.u8(..16) {
        0 | 1 => format!("(define ({x}) ({y}))"),
        2 => format!("(define ({x} p) (let ((q p)) ({y} q)))"),
        3 => format!("(define-syntax {m} (syntax-rules () ((_ v) (define (v) (let ((t {x})) t)))))"),
        4 => format!(
            "(define-syntax {m} (syntax-rules () ((_ v) (define-syntax v (syntax-rules () ((_ e) ({x} e)))))))"
        ),
        5 => format!("(define-syntax {m} (syntax-rules () ((_ v) (import ({library})))))"),
        6 => format!("(define-syntax {m} (lambda (s) (if (k) #'(begin) #'(define {y} 1))))"),
        7 => format!("({m} {x})"),
        13 => format!("(frob ({} {x}))", pick(rng, &["lenght", "revrse", "1+"])),
        14 => format!("(define (tool) '{})", pick(rng, &["lenght", "frob"])),
        8 => format!("({m} {n})"),
        15 => format!(
            "(define-syntax {m} (let ((c #f)) (lambda (s) (set! c (not c)) (if c #'(define {y} 1) #'(begin)))))"
        ),
        9 => format!("(include \"{file}\")"),
        10 => format!("(load \"{file}\")"),
        11 => format!("(define ({x}) (import ({library})) {y})"),
        _ => format!("(define (k) {})", pick(rng, &["#t", "#f", "'(1)", &format!("(car ({y}))")])),
    }
}

fn text(rng: &mut Rng, name: &Path) -> String {
    let body: Vec<String> = (0..rng.usize(1..5)).map(|_| form(rng)).collect();
    let body = body.join("\n  ");
    let mut some = |words: &[&str], odds| {
        words.iter().filter(|_| rng.u8(..odds) == 0).copied().collect::<Vec<_>>().join(" ")
    };
    let (imports, exports) =
        (some(&["(a)", "(b)", "(c)", "(d)", "(e)"], 4), some(&["f", "g", "h", "k", "m", "n"], 2));
    let stem = name.file_name().unwrap().to_str().unwrap().split('.').next().unwrap();
    let own = if rng.u8(..8) == 0 { pick(rng, &["a", "e"]) } else { stem };
    match name.extension().unwrap().to_str().unwrap() {
        "sls" => format!("(library ({own}) (export {exports})\n  (import (chezscheme) {imports})\n  {body})"),
        "scm" if stem.len() == 1 => {
            let import = |name: &str| match rng.u8(..4) {
                0 => format!("#:autoload {name} (f m)"),
                _ => format!("#:use-module {name}"),
            };
            let imports: Vec<String> = ["(a)", "(b)", "(c)", "(d)"]
                .into_iter()
                .filter(|it| !imports.contains(it))
                .map(import)
                .collect();
            format!("(define-module ({own}) #:export ({exports}) {})\n{body}", imports.join(" "))
        }
        "sps" => format!("(import (chezscheme) {imports})\n{body}"),
        _ => format!("{}{body}", SIGNS.get(body.len() % 6).unwrap_or(&"")),
    }
}

impl World {
    fn fresh(&self) -> Workspace {
        let workspace = Workspace::in_memory(self.settings.clone());
        let mut guard = workspace.lock();
        guard.add_root(Path::new(ROOT));
        if self.has_second_root {
            guard.add_root(Path::new("/else"));
        }
        self.disk.iter().rev().for_each(|(path, text)| guard.set_memory_file(path, Some(text)));
        for (path, text) in self.buffers.iter().rev() {
            guard.set_buffer(path, text.as_str(), None);
        }
        drop(guard);
        workspace
    }

    fn file(&self, rng: &mut Rng) -> PathBuf {
        file(pick(rng, &FILES), self.has_modules)
    }

    fn change(&mut self, rng: &mut Rng, guard: &mut Guard) {
        let name = self.file(rng);
        let mut old = self.buffers.get(&name).or(self.disk.get(&name)).cloned().unwrap_or_default();
        let (mut buffer, mut writes) = (None, Vec::new());
        match rng.u8(..24) {
            0..=2 => buffer = Some(text(rng, &name)),
            3..=5 => buffer = Some(format!("; Moved.\n{old}")),
            6..=8 => {
                let at = rng.usize(..=old.len());
                old.replace_range(
                    at..old.len().min(at + rng.usize(..3)),
                    pick(rng, &["", "(", ")", "x", " "]),
                );
                buffer = Some(old);
            }
            20..=23 => {
                let mut lines: Vec<String> = old.lines().map(String::from).collect();
                let (at, copy) = (rng.usize(..=lines.len()), lines.get(rng.usize(..4)).cloned());
                lines.insert(at, copy.filter(|_| rng.bool()).unwrap_or_else(|| form(rng)));
                buffer = Some(lines.join("\n"));
            }
            9 => buffer = Some(old.replace("#t", "#x").replace("#f", "#t").replace("#x", "#f")),
            10..=12 => writes.push((name.clone(), Some(text(rng, &name)))),
            13 => writes.push((name.clone(), None)),
            14 => writes.extend([(name.clone(), None), (self.file(rng), Some(old))]),
            15..=17 => {
                self.buffers.remove(&name);
                guard.close_buffer(&name);
            }
            18 => {
                self.has_second_root ^= true;
                let change = if self.has_second_root { Guard::add_root } else { Guard::remove_root };
                change(guard, Path::new("/else"));
            }
            _ => {
                self.settings = settings(json!({
                    "threads": self.settings.threads,
                    "library-paths": pick(rng, &["/lib", "/lib", "/else"]),
                    "implementation": pick(rng, &["chezscheme", "chezscheme", "ikarus"]),
                    "excludes": pick(rng, &["sub", "c.sls", "none"]),
                    "diagnostics": {"unused-import": pick(rng, &["off", "hint"])},
                }));
                guard.set_settings(self.settings.clone());
            }
        }
        if let Some(text) = buffer {
            guard.set_buffer(&name, text.as_str(), None);
            self.buffers.insert(name, text);
        }
        for (path, text) in writes {
            guard.set_memory_file(&path, text.as_deref());
            match text {
                Some(text) => self.disk.insert(path, text),
                None => self.disk.remove(&path),
            };
        }
    }
}

type Reports = BTreeMap<PathBuf, Vec<Diagnostic>>;

#[track_caller]
fn assert_same(found: &Reports, expected: &Reports, context: &str) {
    for path in found.keys().chain(expected.keys()) {
        assert_eq!(found.get(path), expected.get(path), "{path:?}, {context}");
    }
}

fn reports(snapshot: &Snapshot) -> Reports {
    snapshot.files().into_iter().map(|file| (snapshot.path(file), diagnostics(snapshot, file))).collect()
}

/// Every feature's answer at each name of one letter.
fn answers(snapshot: &Snapshot, file: FileId) -> Vec<String> {
    let document = snapshot.document(file).unwrap();
    let names =
        document.tree().nodes().filter(|node| node.kind() == NodeKind::Symbol && node.text().len() == 1);
    let show = |it: Location| (snapshot.path(it.file), it.range);
    let answer = |at: FilePosition| {
        let definitions: Vec<_> = definition(snapshot, at).into_iter().map(show).collect();
        let uses: Vec<_> =
            references(snapshot, at).iter().map(|it| (show(it.location), it.is_definition)).collect();
        format!(
            "{:?} {:?}: {definitions:?} {uses:?} {:?}",
            snapshot.path(file),
            at.offset,
            hover(snapshot, at)
        )
    };
    let last = FilePosition {
        file,
        offset: names.clone().next_back().map(|it| it.range().end()).unwrap_or_default(),
    };
    let completions = format!("{:?}", completion(snapshot, last));
    names
        .map(|name| answer(FilePosition { file, offset: name.range().start() }))
        .chain([completions])
        .collect()
}

fn run(seed: u64, threads: usize) -> usize {
    let mut rng = Rng::with_seed(seed);
    let has_modules = seed % 2 == 1;
    let disk = FILES
        .iter()
        .map(|name| file(name, has_modules))
        .map(|it| (it.clone(), text(&mut rng, &it)))
        .collect();
    let mut world = World {
        settings: settings(json!({"threads": threads, "library-paths": "/lib"})),
        has_modules,
        disk,
        ..World::default()
    };
    let running = world.fresh();
    let (mut published, mut compared) = (BTreeMap::new(), 0);
    for round in 0..8 {
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            if threads > 1 {
                scope.spawn(|| {
                    while !is_over.load(Ordering::SeqCst) {
                        running.work(&mut |_| {});
                    }
                });
            }
            for _ in 0..rng.usize(1..6) {
                world.change(&mut rng, &mut running.lock());
                let mut guard = running.lock();
                let snapshot = guard.snapshot(CancelToken::new());
                let asked = snapshot.file_id(&world.file(&mut rng)).filter(|_| rng.bool());
                asked.map(|file| diagnostics(&snapshot, file));
            }
            is_over.store(true, Ordering::SeqCst);
        });
        let context = format!("seed {seed}, round {round}, {world:?}");
        let fresh = world.fresh();
        let mut fresh = fresh.lock();
        let fresh = fresh.snapshot(CancelToken::new());
        if rng.bool() {
            running.finish(&mut |_| {});
            let mut guard = running.lock();
            let due = guard.take_due();
            let snapshot = guard.snapshot(CancelToken::new());
            published.extend(due.into_iter().map(|file| (snapshot.path(file), diagnostics(&snapshot, file))));
            published.retain(|_, found| !found.is_empty());
            let mut expected = reports(&fresh);
            expected.retain(|_, found| !found.is_empty());
            assert_same(&published, &expected, &context);
        }
        let mut guard = running.lock();
        let snapshot = guard.snapshot(CancelToken::new());
        assert_same(&reports(&snapshot), &reports(&fresh), &context);
        for (a, b) in snapshot.files().into_iter().zip(fresh.files()).filter(|_| rng.u8(..4) == 0) {
            let (found, expected) = (answers(&snapshot, a), answers(&fresh, b));
            found
                .iter()
                .zip(&expected)
                .for_each(|(found, expected)| assert_eq!(found, expected, "{context}"));
            compared += found.iter().filter(|answer| answer.contains("[(")).count();
        }
    }
    compared
}

/// `SEEDS=1000 cargo test running_equals_fresh` tries more.
fn run_all(threads: usize) {
    let seeds = std::env::var("SEEDS").map_or(8, |count| count.parse().unwrap());
    let with_places: usize = (0..seeds).map(|seed| run(seed, threads)).sum();
    assert!(with_places > 100, "only {with_places} answers had anything to compare");
}

#[test]
fn with_threads_off() {
    run_all(1);
}

#[test]
fn with_threads_on() {
    run_all(3);
}
