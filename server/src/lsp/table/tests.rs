use std::sync::Arc;

use lsp_types::request::{Shutdown, WorkspaceFoldersRequest};
use serde_json::json;

use super::*;
use crate::lsp::Capabilities;
use crate::lsp::client::Client;
use crate::options::Options;

fn answers(calls: &[(&str, CancelToken)]) -> Vec<Result<Value, (i32, String)>> {
    let mut table = Table::default();
    table.request::<Shutdown>(|_, ()| panic!("out of cheese"));
    table.request::<WorkspaceFoldersRequest>(|_, ()| Some(Vec::new()));
    let client = Client::new(std::io::sink());
    let session =
        Session::new(Capabilities::new(Value::Null), client, Arc::default(), &Options::default()).unwrap();
    let answer = |(method, token): &(&str, CancelToken)| {
        let response =
            table.answer(&session, lsp_server::Request::new(1.into(), method.to_string(), ()), token);
        response.response_result.map_err(|error| (error.code, error.message))
    };
    calls.iter().map(answer).collect()
}

#[test]
fn a_panic_costs_only_its_request() {
    let found =
        answers(&[Shutdown::METHOD, WorkspaceFoldersRequest::METHOD].map(|name| (name, CancelToken::new())));
    let fault = (-32603, "a bug in scheme-analyzer stopped shutdown: out of cheese".into());
    assert_eq!(found, [Err(fault), Ok(json!([]))]);
}

#[test]
fn the_result_of_a_cancelled_request_is_dropped() {
    let token = CancelToken::new();
    token.cancel();
    assert!(matches!(answers(&[(WorkspaceFoldersRequest::METHOD, token)])[..], [Err((-32800, _))]));
}

#[test]
fn nested_offers_share_their_parent() {
    let mut table = Table::default();
    table.offer("a.b", true).offer("a.c", 1).offer("d", "e");
    assert_eq!(json!(table.offers()), json!({ "a": { "b": true, "c": 1 }, "d": "e" }));
}
