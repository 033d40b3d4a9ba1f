//! SARIF 2.1.0.

use std::collections::BTreeSet;
use std::io::{self, Write};

use scheme_analysis::{Code, Severity};
use serde_json::{Value, json};

use super::{Finding, Report, full_message, write_json};
use crate::lsp::uri;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// Each code, and what to do about it.
const ADVICE: &str = include_str!("sarif/advice.tsv");

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let codes: BTreeSet<_> = report.findings.iter().map(|finding| finding.diagnostic.code).collect();
    let rules: Value = codes.into_iter().map(rule).collect();
    let run = json!({
        "tool": { "driver": { "name": "scheme-analyzer", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
        "columnKind": "unicodeCodePoints",
        "results": report.findings.iter().map(result).collect::<Value>(),
    });
    write_json(&json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }), out)
}

fn rule(code: Code) -> Value {
    let (description, advice) = (code.description(), advice(code).unwrap_or_default());
    let silence =
        format!("To turn it off, set `{code} = \"off\"` under `[diagnostics]` in scheme-analyzer.toml.");
    json!({
        "id": code.as_str(),
        "shortDescription": message(description.split_inclusive(". ").next().unwrap_or_default().trim_end()),
        "fullDescription": message(description),
        "help": message(format!("{advice} {silence}").trim_start()),
    })
}

fn advice(code: Code) -> Option<&'static str> {
    ADVICE.lines().find_map(|line| line.strip_prefix(code.as_str())?.strip_prefix('\t'))
}

/// In a message `{0}` is a placeholder, and `[text](target)` is a link.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

fn result(finding: &Finding) -> Value {
    let [start, end] = finding.place();
    let level = match finding.diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    };
    let relative = || uri::escape(finding.portable_path().as_bytes());
    let location = json!({
        "artifactLocation": { "uri": uri::from_path(&finding.path).map_or_else(relative, String::from) },
        "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
    });
    json!({
        "ruleId": finding.diagnostic.code.as_str(),
        "level": level,
        "message": message(&full_message(&finding.diagnostic)),
        "locations": [{ "physicalLocation": location }],
    })
}

#[cfg(test)]
mod tests;
