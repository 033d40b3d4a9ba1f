//! One JSON array, with an object for each diagnostic.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Finding, Report, severity_name, write_json};

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    write_json(&report.findings.iter().map(object).collect(), out)
}

fn object(finding: &Finding) -> Value {
    let [start, end] = finding.place();
    json!({
        "path": finding.portable_path(),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "severity": severity_name(finding.diagnostic.severity),
        "code": finding.diagnostic.code.as_str(),
        "message": finding.diagnostic.message,
        "help": finding.diagnostic.help,
    })
}
