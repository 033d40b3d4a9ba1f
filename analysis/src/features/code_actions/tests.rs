//! In a case, `«a»` is the cursor and `«b»`, if there is one, the end of the selection.

mod fixes;
mod refactorings;

use super::*;
use crate::TextRange;
use crate::fixture::Fixture;

/// The title of each action, with the text that it leaves in its file.
fn offered(case: &str, only: Option<&[ActionKind]>) -> Vec<(String, String)> {
    let fixture = Fixture::new(case);
    let end = fixture.at(if case.contains("«b»") { "b" } else { "a" }, |_, at| at.offset);
    fixture.at("a", |snapshot, at| {
        let actions =
            code_actions(snapshot, Location { file: at.file, range: TextRange::new(at.offset, end) }, only);
        let after =
            |it: &CodeAction| TextEdit::apply(snapshot.document(it.file).unwrap().text(), &it.edits).unwrap();
        actions.iter().map(|action| (action.title.clone(), after(action))).collect()
    })
}

/// The text after the first action whose title starts so.
fn after(title: &str, case: &str) -> Option<String> {
    offered(case, None).into_iter().find(|(found, _)| found.starts_with(title)).map(|(_, text)| text)
}

#[track_caller]
fn gives(title: &str, case: &str, expected: &str) {
    let text = after(title, case).unwrap_or_else(|| panic!("no {title} in {:#?}", offered(case, None)));
    assert!(text.contains(expected), "expected\n{expected}\nin\n{text}");
}

#[track_caller]
fn refuses(title: &str, case: &str) {
    assert_eq!(after(title, case), None);
}

#[test]
fn only_the_wanted_kinds_are_worked_out() {
    let case = "(define (f x) (list «a»(* x 2)))";
    assert_eq!(offered(case, Some(&[ActionKind::Extract])).len(), 2);
    assert_eq!(offered(case, Some(&[ActionKind::Inline, ActionKind::QuickFix])), []);
}

#[test]
fn a_dependency_gets_no_edits() {
    let library = "(library (l) (export) (import (rnrs)) (define «a»x 1))";
    gives("Export", &format!("--- l.sls\n{library}"), "(export x)");
    assert_eq!(offered(&format!("--- /elsewhere/l.sls\n{library}"), None), []);
}

#[test]
fn every_selection_of_every_beginning_of_a_text_is_answered() {
    let text = "(import (rnrs) (only (rnrs) car)) (define (f λ) (let ([y (g λ . z)]) `(,y #;c \"s\")))";
    for (end, _) in text.char_indices().step_by(3) {
        Fixture::new(&format!("«a»{} ", &text[..end])).at("a", |snapshot, at| {
            let document = snapshot.document(at.file).unwrap();
            for node in document.tree().nodes() {
                for action in code_actions(snapshot, Location { file: at.file, range: node.range() }, None) {
                    let edited = document.edited(&action.edits, None).unwrap();
                    assert!(edited.tree().errors().len() <= document.tree().errors().len(), "{action:?}");
                }
            }
        });
    }
}
