use super::*;
use crate::fixture::Fixture;

const CASE: &str = "--- a.sls
        (library (a) (export leaf) (import (rnrs))
          (define-record-type point (fields x))
          (define («leaf»leaf p) («made»point-x «parameter»p)))
        --- b.sps
        (import (rnrs) (prefix (a) a:))
        (define («middle»middle l) (define (inner) (a:leaf 1)) (define v (a:leaf 2)) (map a:leaf (inner)))
        (define (other a:leaf) (a:leaf '(middle)))
        (middle («builtin»list";

fn shown(mark: &str, ask: fn(&Snapshot, &str, FilePosition) -> Vec<Calls>) -> Vec<String> {
    Fixture::new(CASE).at(mark, |snapshot, at| {
        let it = &callables(snapshot, at)[0];
        let calls =
            ask(snapshot, &it.name, FilePosition { file: it.location.file, offset: it.name_range.start() });
        calls.iter().map(|it| format!("{} {}", it.other.name, it.ranges.len())).collect()
    })
}

#[test]
fn finds_callers_by_binding() {
    assert_eq!(shown("leaf", incoming_calls), ["inner 1", "middle 2"]);
    assert_eq!(shown("middle", incoming_calls), ["b.sps 1"]);
    assert_eq!(shown("made", incoming_calls), ["leaf 1"]);
}

#[test]
fn finds_callees_without_those_of_inner_procedures() {
    assert_eq!(shown("middle", outgoing_calls), ["leaf 2", "inner 1"]);
    assert_eq!(shown("leaf", outgoing_calls), ["point-x 1"]);
}

#[test]
fn parameters_and_built_ins_have_no_hierarchy() {
    let fixture = Fixture::new(CASE);
    assert_eq!(fixture.at("parameter", callables), []);
    assert_eq!(fixture.at("builtin", callables), []);
}
