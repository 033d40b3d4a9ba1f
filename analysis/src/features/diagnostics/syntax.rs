//! The reader's errors. The brackets that one form leaves open are one mistake, so they give one error.

use scheme_document::{Node, SyntaxError, SyntaxTree};
use scheme_expander::{Code, Severity};
use scheme_library_index::LibraryKind;

use super::Diagnostic;

pub(super) fn errors(tree: &SyntaxTree, severity: Severity) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = Vec::new();
    // The form whose open brackets are being counted, the index of its error, and their number.
    let mut last: Option<(Node, usize, usize)> = None;
    for error in tree.errors() {
        let form = unclosed(tree, error).map(form_around);
        match (&mut last, form) {
            (Some((counted, index, count)), Some(form)) if *counted == form => {
                *count += 1;
                let bracket = &tree.text()[found[*index].range];
                found[*index].message = format!(
                    "this `{bracket}` is never closed; add the {count} closing brackets that its form lacks"
                );
            }
            _ => {
                last = form.map(|form| (form, found.len(), 1)).or(last);
                found.push(Diagnostic::new(Code::SyntaxError, severity, error.range, error.message.clone()));
            }
        }
    }
    found
}

/// The form that an error calls unclosed. An error has no kind, and a mismatched form is not closed either.
fn unclosed<'t>(tree: &'t SyntaxTree, error: &SyntaxError) -> Option<Node<'t>> {
    let node = tree.node_at(error.range.start());
    (!node.is_atom() && error.message.contains("is never closed")).then_some(node)
}

/// The top-level form around a node, where the forms of a library that is closed count as top-level forms.
fn form_around(node: Node) -> Node {
    let is_top = |it: &Node| it.parent().is_none() || (it.is_closed() && LibraryKind::of(*it).is_some());
    node.ancestors().take_while(|it| !is_top(it)).last().unwrap_or(node)
}

#[cfg(test)]
mod tests;
