//! What the editor can do. Each fact is looked up alone, so one odd value spoils no other.

use lsp_types::{DiagnosticTag, MarkupKind, PositionEncodingKind};
use scheme_analysis::PositionEncoding;
use serde_json::{Value, json};

const ENCODINGS: [(PositionEncodingKind, PositionEncoding); 3] = [
    (PositionEncodingKind::UTF8, PositionEncoding::Utf8),
    (PositionEncodingKind::UTF16, PositionEncoding::Utf16),
    (PositionEncodingKind::UTF32, PositionEncoding::Utf32),
];

#[derive(Clone, Debug)]
pub struct Capabilities {
    declared: Value,
    encoding: (PositionEncodingKind, PositionEncoding),
}

impl Capabilities {
    pub fn new(declared: Value) -> Capabilities {
        let known = |name| ENCODINGS.into_iter().find(|(kind, _)| kind.as_str() == name);
        let chosen = names(&declared, "/general/positionEncodings").find_map(known);
        let encoding = chosen.unwrap_or((PositionEncodingKind::UTF16, PositionEncoding::Utf16));
        Capabilities { declared, encoding }
    }

    /// Whether the flag at a JSON pointer, such as `/window/workDoneProgress`, is on.
    pub fn has(&self, pointer: &str) -> bool {
        self.declared.pointer(pointer) == Some(&Value::Bool(true))
    }

    /// Whether the list at a JSON pointer holds a name.
    pub fn lists(&self, pointer: &str, name: &str) -> bool {
        names(&self.declared, pointer).any(|it| it == name)
    }

    /// The list at a JSON pointer.
    pub fn list(&self, pointer: &str) -> Option<&Vec<Value>> {
        self.declared.pointer(pointer)?.as_array()
    }

    /// Whether there is an object at a JSON pointer.
    pub fn declares(&self, pointer: &str) -> bool {
        self.declared.pointer(pointer).is_some_and(Value::is_object)
    }

    /// The editor's first choice in the list of formats at a JSON pointer.
    pub fn markup(&self, pointer: &str) -> MarkupKind {
        match names(&self.declared, pointer).find(|name| ["markdown", "plaintext"].contains(name)) {
            Some("markdown") => MarkupKind::Markdown,
            _ => MarkupKind::PlainText,
        }
    }

    pub fn encoding(&self) -> PositionEncoding {
        self.encoding.1
    }

    pub fn encoding_kind(&self) -> PositionEncodingKind {
        self.encoding.0.clone()
    }

    /// Whether the editor takes code actions that carry their edits. Otherwise it takes only commands.
    pub fn takes_action_literals(&self) -> bool {
        self.declares("/textDocument/codeAction/codeActionLiteralSupport")
    }

    /// Whether the editor knows a tag of diagnostics. Before LSP 3.15 it said only that it knew tags.
    pub fn knows_tag(&self, tag: DiagnosticTag) -> bool {
        ["publishDiagnostics", "diagnostic"].iter().any(|feature| {
            let support = &self.declared["textDocument"][feature]["tagSupport"];
            *support == true || support["valueSet"].as_array().is_some_and(|tags| tags.contains(&json!(tag)))
        })
    }

    /// Whether the editor would pull diagnostics if the server offered that.
    pub fn can_pull_diagnostics(&self) -> bool {
        self.declares("/textDocument/diagnostic")
    }

    /// Whether open files are left to the editor to pull. One that cannot be told to pull again would
    /// miss what a change to another file does, so it gets them pushed.
    pub fn pulls_diagnostics(&self) -> bool {
        // Editors built on `lsp-types` spell the key in the singular.
        let refreshes = ["/workspace/diagnostics/refreshSupport", "/workspace/diagnostic/refreshSupport"];
        self.can_pull_diagnostics() && refreshes.iter().any(|pointer| self.has(pointer))
    }
}

fn names<'a>(declared: &'a Value, pointer: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    declared.pointer(pointer).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

#[cfg(test)]
mod tests;
