use serde_json::{Value, json};

use super::*;

fn edit(file: &str, version: i32, change: Value) -> Job {
    let document = json!({ "uri": format!("file:///{file}"), "version": version });
    Job::Edit(
        serde_json::from_value(json!({ "textDocument": document, "contentChanges": [change] })).unwrap(),
    )
}

fn insertion(text: &str) -> Value {
    json!({ "range": lsp_types::Range::default(), "text": text })
}

fn request(id: i32) -> Request {
    Request::new(id.into(), "ask".into(), ())
}

fn drain(queue: &Queue) -> Vec<String> {
    let describe = |job| match job {
        Job::Edit(edit) => {
            let texts: String = edit.content_changes.iter().map(|change| change.text.as_str()).collect();
            format!("{} v{} {texts}", edit.text_document.uri.path(), edit.text_document.version)
        }
        Job::Request(request, _) => request.id.to_string(),
        other => format!("{other:?}"),
    };
    std::iter::from_fn(|| queue.idle().is_none().then(|| queue.take())).map(describe).collect()
}

#[test]
fn consecutive_edits_of_a_file_merge() {
    let queue = Queue::default();
    queue.push(edit("a", 1, insertion("x")));
    queue.push(edit("a", 2, insertion("y")));
    assert_eq!(drain(&queue), ["/a v2 xy"]);
}

#[test]
fn edits_do_not_merge_across_a_request_or_another_file() {
    let queue = Queue::default();
    queue.push(edit("a", 1, insertion("x")));
    queue.push_request(request(7));
    queue.push(edit("a", 2, insertion("y")));
    queue.push(edit("b", 1, insertion("z")));
    assert_eq!(drain(&queue), ["/a v1 x", "7", "/a v2 y", "/b v1 z"]);
}

#[test]
fn a_whole_text_replaces_the_edits_before_it() {
    let queue = Queue::default();
    queue.push(edit("a", 1, insertion("x")));
    queue.push(edit("a", 2, json!({ "text": "whole" })));
    assert_eq!(drain(&queue), ["/a v2 whole"]);
}

#[test]
fn a_waiting_request_is_cancelled_once_and_never_runs() {
    let queue = Queue::default();
    queue.push_request(request(1));
    queue.push_request(request(2));
    assert_eq!(queue.cancel(&1.into()).unwrap().response_result.unwrap_err().code, -32800);
    assert!(queue.cancel(&1.into()).is_none());
    assert_eq!(drain(&queue), ["2"]);
}

#[test]
fn a_job_interrupts_idle_work() {
    let queue = Queue::default();
    let token = queue.idle().unwrap();
    assert!(!token.is_cancelled());
    queue.push_request(request(1));
    assert!(token.is_cancelled() && queue.idle().is_none());
}

#[test]
fn a_running_request_is_told_to_stop() {
    let queue = Queue::default();
    queue.push_request(request(1));
    let Job::Request(_, token) = queue.take() else { panic!("expected the request") };
    assert!(queue.cancel(&2.into()).is_none() && !token.is_cancelled());
    assert!(queue.cancel(&1.into()).is_none() && token.is_cancelled());
}
