use super::*;

const PING: &str = r#"{"id":1,"method":"ping"}"#;

fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn read(input: &str) -> Vec<String> {
    let reader = Reader { input: input.as_bytes(), limit: 100, unread: 0 };
    let describe = |item| match item {
        Ok(Message::Request(request)) => request.method,
        Ok(Message::Notification(notification)) => notification.params.to_string(),
        Ok(Message::Response(response)) => format!("ok={}", response.response_result.is_ok()),
        Err(Fault { id, code, .. }) => format!("{code:?} {id}"),
    };
    reader.map(describe).collect()
}

#[test]
fn reads_headers_in_any_case_and_order() {
    let input = format!("Content-Type: x\r\ncontent-length:{}\n\n{PING}\r\n{}", PING.len(), frame(PING));
    assert_eq!(read(&input), ["ping", "ping"]);
}

#[test]
fn goes_on_after_a_bad_frame() {
    let long_line = format!("Content-Length: x\r\n\r\n{}", "y".repeat(8185));
    for bad in [&frame("{oops"), &frame(""), &frame(&"1".repeat(101)), "Length: 2\r\n\r\n{}", &long_line] {
        assert_eq!(read(&format!("{bad}{}", frame(PING))), ["ParseError null", "ping"], "{bad}");
    }
}

#[test]
fn reports_a_huge_length_before_its_bytes_arrive() {
    assert_eq!(read("Content-Length: 99999999999999\r\n\r\n"), ["ParseError null"]);
    assert!(read("Content-Length: 50\r\n\r\n{").is_empty());
}

#[test]
fn json_that_is_no_message_is_an_invalid_request() {
    assert_eq!(read(&frame("[]")), ["InvalidRequest null"]);
    assert_eq!(read(&frame(r#"{"id":7}"#)), ["InvalidRequest 7"]);
    assert_eq!(read(&frame(r#"{"id":1.5,"method":"a"}"#)), ["InvalidRequest 1.5"]);
    assert_eq!(read(&frame(r#"{"id":null,"error":{}}"#)), ["ok=false"]);
    assert_eq!(read(&frame(r#"{"id":1,"result":null,"error":null}"#)), ["ok=true"]);
}

#[test]
fn keeps_a_text_with_half_a_surrogate_pair() {
    let body = r#"{"method":"a","params":"\ud83d \ud83d\ude00 \\ud83d \ude00"}"#;
    assert_eq!(read(&frame(body)), ["\"\u{FFFD} 😀 \\\\ud83d \u{FFFD}\""]);
}
