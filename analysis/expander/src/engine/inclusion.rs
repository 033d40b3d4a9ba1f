//! `include` and `load`. Both expand the other file's forms in place.

use std::sync::Arc;

use scheme_document::SyntaxTree;
use scheme_library_index::LibraryKind;

use super::{Body, BodyKind, Expander, Use};
use crate::model::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LetterCase {
    Kept,
    Folded,
}

const LOADERS: [&str; 7] =
    ["load", "load-relative", "load-library", "visit", "revisit", "primitive-load", "load-from-path"];

impl Expander<'_> {
    pub(crate) fn include(&mut self, it: Use, case: LetterCase, body: &mut Body) -> Option<()> {
        self.include_each(it, case, body, |this, forms, body| this.scan_all(forms, it.scope, body)).map(drop)
    }

    /// Hands the forms of each named file to `scan`. Tells whether all were found.
    pub(crate) fn include_each(
        &mut self,
        it: Use,
        case: LetterCase,
        body: &mut Body,
        mut scan: impl FnMut(&mut Self, &[Syntax], &mut Body),
    ) -> Option<bool> {
        if it.operands.is_empty() || it.operands.iter().any(|path| path.as_string().is_none()) {
            self.note_unknown_statement(body);
            return None;
        }
        let keyword = it.form.head()?;
        // With a search path of the implementation's own, the file may be found when the program is run.
        let severity = if self.profile.path_variable.is_some() { Severity::Warning } else { Severity::Error };
        let mut is_complete = true;
        for path in it.operands {
            let found = self.open_written(path, severity).filter(|source| self.may_enter(source, path));
            let Some(mut source) = found else {
                self.note_missing_part(body);
                is_complete = false;
                continue;
            };
            if case == LetterCase::Folded {
                source.tree = Arc::new(SyntaxTree::parse_folded(source.tree.text(), source.tree.lexis()));
            }
            let forms: Vec<Syntax> =
                self.forms_of(&source).iter().map(|form| form.in_context_of(keyword)).collect();
            self.within(&source, it.scope, |this| scan(this, &forms, body));
        }
        Some(is_complete)
    }

    /// Reads a file that only another implementation would include. That keeps it from being judged alone, and
    /// only its probable slips are reported.
    pub(crate) fn guess_file(&mut self, path: &Syntax, scope: Scope) {
        let place = self.place_of(path);
        let found =
            path.as_string().filter(|_| self.is_certain()).and_then(|path| self.find_file(place, path).ok());
        let Some(source) = found else { return };
        self.unit.inclusions.push(Inclusion { span: place, source: source.id });
        if !self.sources.contains_key(&source.id) {
            self.note_read_whole(&source);
            let forms = convert(&source, &mut self.names, &self.profile.prefixes);
            self.within(&source, scope, |this| _ = this.guess(&forms, scope));
        }
    }

    fn may_enter(&mut self, source: &Source, path: &Syntax) -> bool {
        let mut chain = std::iter::successors(self.at.inclusion, |index| self.inclusions[*index].1);
        if chain.any(|index| self.inclusions[index].0 == source.id) {
            self.invalid_everywhere(
                path,
                "this file ends up including itself",
                Some("remove one of the inclusions"),
            );
            return false;
        }
        self.included_bytes +=
            if self.sources.contains_key(&source.id) { source.tree.text().len() } else { 0 };
        let is_too_much = self.inclusions.len() > INCLUDES || self.included_bytes > BYTES_INCLUDED_AGAIN;
        if is_too_much && !std::mem::replace(&mut self.notes.has_too_many_inclusions, true) {
            self.report_limit(&format!(
                "{INCLUDES} inclusions, or {} MB that are included again",
                BYTES_INCLUDED_AGAIN >> 20
            ));
        }
        !is_too_much
    }

    fn within(&mut self, source: &Source, scope: Scope, scan: impl FnOnce(&mut Self)) {
        self.nested(|this| {
            this.adopt_source(source, scope);
            this.inclusions.push((source.id, this.at.inclusion));
            this.at.inclusion = Some(this.inclusions.len() - 1);
            scan(this);
        });
    }

    /// Makes a text one of the unit's own, whose top level lies in `scope`.
    pub(crate) fn adopt_source(&mut self, source: &Source, scope: Scope) {
        if self.sources.insert(source.id, source.clone()).is_none() {
            self.unit.sources.push(source.id);
            self.region(source.span(), scope);
        }
    }

    /// The file that `path` means in the text that `from` lies in.
    pub(crate) fn find_file(&self, from: Span, path: &str) -> Result<Source, FileError> {
        self.reuse.note_file_read();
        let from = self.sources.get(&from.source).ok_or(FileError::NotFound)?;
        self.host.file(&from.path, path).or_else(|error| {
            let mut paths = self.profile.implied_endings.iter().map(|ending| format!("{path}.{ending}"));
            paths.find_map(|path| self.host.file(&from.path, &path).ok()).ok_or(error)
        })
    }

    /// Opens the file that a string names, or reports why not.
    fn open_written(&mut self, form: &Syntax, severity: Severity) -> Option<Source> {
        let (path, place) = (form.as_string().filter(|_| self.is_certain())?, self.place_of(form));
        if self.profile.installed_paths.as_ref().is_some_and(|start| path.starts_with(start)) {
            return None;
        }
        let (message, help, severity) = match self.find_file(place, path) {
            Ok(source) => {
                self.unit.inclusions.extend(
                    self.is_written_here(form).then_some(Inclusion { span: place, source: source.id }),
                );
                return Some(source);
            }
            Err(FileError::Outside) => (
                "lies outside the workspace, so it is not read",
                "add its folder to the library paths",
                Severity::Information,
            ),
            Err(_) if self.profile.partly_known => {
                ("was not found", "its definitions are not known here", Severity::Hint)
            }
            Err(_) => (
                "was not found",
                "the path counts from this file's folder, one above it, or a library path",
                severity,
            ),
        };
        self.reject(Code::LoadFileNotFound, form, format!("\"{path}\" {message}"), help, severity);
        None
    }

    /// Expands the file that a call loads, if `callee` is `load` or a relative. Tells whether it is.
    pub(crate) fn load(&mut self, callee: BindingId, form: &Syntax, scope: Scope, body: &mut Body) -> bool {
        // The tables list what some extensions in C define, under the name of the function that sets each up.
        if let Some(loader) = Builtin::of(callee)
            && let Some(start) = match loader.name().as_str() {
                "load-extension" => form.items().last().and_then(Syntax::as_string),
                name => Some(name).filter(|_| form.items().len() == 1),
            }
            && let Some(names) = builtin_exports(loader.table(), &format!("module {start}"))
        {
            self.unit
                .scopes
                .imports_mut(body.scope)
                .sets
                .push(ImportTable::whole(names.clone(), fingerprint(&start)));
            form.head().into_iter().for_each(|operator| self.refer(operator, callee, Role::Call));
            return true;
        }
        let is_loader = is_loader(callee);
        if is_loader {
            form.head().into_iter().for_each(|operator| self.refer(operator, callee, Role::Call));
            self.load_form(Use::unbound(form, scope), body);
        }
        is_loader
    }

    pub(crate) fn load_form(&mut self, it: Use, body: &mut Body) {
        let (form, scope) = (it.form.clone(), it.scope);
        self.add_item(body, None, move |this| {
            let it = Use::unbound(&form, scope);
            this.operands_only(it, it.operands)
        });
        match body.scope == self.unit.scopes[scope].top {
            true => self.load_into(it.operands.first(), body),
            false if self.loads_into_top(scope) => self.load_at_top(it.operands.first(), scope),
            false => {}
        }
    }

    /// A file that a script loads inside an expression also defines its names at the top level.
    pub(crate) fn load_in_expression(&mut self, callee: BindingId, form: &Syntax, scope: Scope) {
        if is_loader(callee) && self.loads_into_top(scope) {
            self.load_at_top(form.items().get(1), scope);
        }
    }

    /// A module's procedure loads into whichever module is current when it is called.
    pub(super) fn loads_into_top(&self, scope: Scope) -> bool {
        self.top_kind(scope) != BodyKind::FileModule || self.unit.scopes[scope].global
    }

    fn load_at_top(&mut self, path: Option<&Syntax>, scope: Scope) {
        let mut body = Body::new(self.unit.scopes[scope].top, self.top_kind(scope));
        self.load_into(path, &mut body);
        self.complete_top(body);
    }

    fn load_into(&mut self, path: Option<&Syntax>, body: &mut Body) {
        // What a library or program loads runs in the interaction environment, which they do not see.
        if !self.is_certain() || (!body.kind.allows_redefinition() && self.follows_a_report()) {
            return;
        }
        // Whether a file is there depends on where the script is run, and by then it may have been made.
        let Some(source) = path.and_then(|path| self.open_written(path, Severity::Warning)) else {
            return self.note_unknown_statement(body);
        };
        self.load_source(&source, body);
    }

    pub(super) fn load_source(&mut self, source: &Source, body: &mut Body) {
        if self.top_kind(body.scope) != BodyKind::FileModule {
            self.notes.tops.insert(body.scope, BodyKind::Script);
        }
        if self.sources.contains_key(&source.id)
            || self.inclusions.len() > INCLUDES
            || source
                .tree
                .root()
                .children()
                .any(|form| form.head().is_some_and(|it| LibraryKind::named(&it).is_some()))
        {
            return;
        }
        let forms = self.forms_of(source);
        let kind = std::mem::replace(&mut body.kind, BodyKind::Script);
        self.within(source, body.scope, |this| this.scan_all(&forms, body.scope, body));
        body.kind = kind;
    }
}

pub(crate) fn is_loader(callee: BindingId) -> bool {
    Builtin::of(callee).is_some_and(|builtin| LOADERS.contains(&builtin.name().as_str()))
}
