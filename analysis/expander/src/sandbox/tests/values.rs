//! The values of expressions, judged by Chez Scheme.

use std::io::Write;
use std::process::{Command, Stdio};

use super::{last_string, running};
use crate::Options;
use crate::tests::Fixture;

fn cases() -> Vec<(&'static str, &'static str)> {
    let lines: Vec<_> = include_str!("expressions.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with(';'))
        .collect();
    lines.chunks(2).map(|case| (case[0], case[1].trim_start())).collect()
}

fn written(expression: &str) -> String {
    let program = running(&format!("(format \"~s\" (guard (e [#t 'raises]) {expression}))"));
    last_string(&Fixture::new(&program, Options::default()))
}

#[test]
fn expressions_have_their_recorded_values() {
    let results =
        cases().into_iter().map(|(expression, expected)| (expression, expected, written(expression)));
    let wrong: Vec<_> = results.filter(|(_, expected, got)| expected != got).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs Chez Scheme"]
fn chez_scheme_gives_the_same_values() {
    let mut chez =
        Command::new("scheme").arg("-q").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let print =
        |(expression, _)| format!("(printf \"~s~%\" (guard (e [#t 'raises]) (eval '{expression})))\n");
    let program: String = cases().into_iter().map(print).collect();
    chez.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let output = String::from_utf8(chez.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(output.lines().count(), cases().len());
    for ((expression, _), line) in cases().into_iter().zip(output.lines()) {
        assert_eq!(written(expression), line, "{expression}");
    }
}

#[test]
fn tables_and_gensyms_are_the_same_in_every_run() {
    let keys = "(let ([t (make-eq-hashtable)]) (for-each (lambda (k) (hashtable-set! t k 0)) '(c (a) b)) (hashtable-keys t))";
    assert_eq!(written(keys), "#(c (a) b)");
    assert_eq!(written("(gensym)"), written("(gensym)"));
}
