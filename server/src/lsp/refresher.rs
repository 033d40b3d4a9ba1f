//! Has the editor ask for semantic tokens and inlay hints again. It does so by itself only after an edit of the same
//! file, though another file or a setting can change them too.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use lsp_server::Request;
use lsp_types::Url;
use lsp_types::request::{InlayHintRefreshRequest, SemanticTokensRefresh};
use rustc_hash::{FxBuildHasher, FxHashMap};
use scheme_analysis::{FileId, Snapshot, TextRange};

use super::buffers::{self, Buffers};
use super::client::Client;
use super::{Capabilities, Context};

/// Something that the editor draws over a text.
struct View {
    capability: &'static str,
    /// How the methods that ask for it begin.
    method: &'static str,
    fingerprint: fn(&Snapshot<'_>, FileId, TextRange) -> u64,
    refresh: fn(&Client),
}

static VIEWS: [View; 2] = [
    View {
        capability: "/workspace/semanticTokens/refreshSupport",
        method: "textDocument/semanticTokens",
        fingerprint: |snapshot, file, range| {
            let tokens = scheme_analysis::semantic_tokens(snapshot, file, range).into_iter();
            let looks =
                tokens.map(|it| (it.range, it.kind, it.is_definition, it.is_assignment, it.is_builtin));
            FxBuildHasher.hash_one(Vec::from_iter(looks))
        },
        refresh: |client| client.request::<SemanticTokensRefresh>(()),
    },
    View {
        capability: "/workspace/inlayHint/refreshSupport",
        method: "textDocument/inlayHint",
        fingerprint: |snapshot, file, range| {
            let hints = scheme_analysis::inlay_hints(snapshot, file, range).into_iter();
            FxBuildHasher.hash_one(Vec::from_iter(hints.map(|it| (it.offset, it.label))))
        },
        refresh: |client| client.request::<InlayHintRefreshRequest>(()),
    },
];

pub struct Refresher {
    /// Those that the editor can be told to ask for again.
    views: Vec<&'static View>,
    /// A fingerprint for each view of a buffer's present text.
    seen: FxHashMap<PathBuf, Vec<u64>>,
    /// The buffers whose analysis may have changed.
    due: Vec<PathBuf>,
}

impl Refresher {
    pub fn new(capabilities: &Capabilities) -> Refresher {
        let views = VIEWS.iter().filter(|view| capabilities.has(view.capability)).collect();
        Refresher { views, seen: FxHashMap::default(), due: Vec::new() }
    }

    pub fn add(&mut self, files: &[FileId], buffers: &Buffers) {
        let open = buffers.iter().filter(|(_, (file, _))| !self.views.is_empty() && files.contains(file));
        let new: Vec<_> =
            open.map(|(path, _)| path).filter(|path| !self.due.contains(path)).cloned().collect();
        self.due.extend(new);
    }

    /// For a buffer that is edited or closed.
    pub fn forget(&mut self, path: &Path) {
        self.seen.remove(path);
    }

    pub fn has_work(&self) -> bool {
        !self.due.is_empty()
    }

    /// The buffer to [`note`](Self::note) after this request, if it asks for a view of a text that is new here.
    pub fn first_view(&self, request: &Request) -> Option<PathBuf> {
        self.views.iter().find(|view| request.method.starts_with(view.method))?;
        let uri = Url::parse(request.params["textDocument"]["uri"].as_str()?).ok()?;
        Some(buffers::path_of(&uri)).filter(|path| !self.seen.contains_key(path))
    }

    /// Records how a buffer looks now.
    pub fn note(&mut self, path: PathBuf, context: &Context<'_>) {
        self.seen.extend(self.fingerprints(&path, context).map(|now| (path, now)));
    }

    /// Looks at the buffers that are due until the snapshot is cancelled, and sends one request for each changed view.
    pub fn check(&mut self, context: &Context<'_>) {
        let mut has_changed = vec![false; self.views.len()];
        while let Some(path) = self.due.pop() {
            let now = self.fingerprints(&path, context);
            if context.snapshot.is_cancelled() {
                self.due.push(path);
                break;
            }
            let Some(now) = now else { continue };
            let before = self.seen.insert(path, now.clone()).unwrap_or_default();
            for (has_changed, (before, now)) in has_changed.iter_mut().zip(before.into_iter().zip(now)) {
                *has_changed |= before != now;
            }
        }
        let changed = self.views.iter().zip(has_changed).filter(|(_, has_changed)| *has_changed);
        changed.for_each(|(view, _)| (view.refresh)(context.client));
    }

    fn fingerprints(&self, path: &Path, context: &Context<'_>) -> Option<Vec<u64>> {
        let source = context.source(context.buffers.get(path)?.0)?;
        let all = source.document.tree().root().range();
        Some(self.views.iter().map(|view| (view.fingerprint)(&context.snapshot, source.file, all)).collect())
    }
}
