//! SARIF 2.1.0.

use std::collections::BTreeSet;
use std::io::{self, Write};

use scheme_analysis::Severity;
use serde_json::{Value, json};

use super::{Finding, Report, full_message, write_json};
use crate::lsp::uri;

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let codes: BTreeSet<_> = report.findings.iter().map(|finding| finding.diagnostic.code.as_str()).collect();
    let rules: Value = codes.into_iter().map(|code| json!({ "id": code })).collect();
    let run = json!({
        "tool": { "driver": { "name": "scheme-analyzer", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
        "columnKind": "unicodeCodePoints",
        "results": report.findings.iter().map(result).collect::<Value>(),
    });
    write_json(&json!({ "version": "2.1.0", "runs": [run] }), out)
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
        "message": { "text": full_message(&finding.diagnostic) },
        "locations": [{ "physicalLocation": location }],
    })
}
