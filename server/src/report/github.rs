//! Workflow commands, which GitHub Actions shows as annotations on a change.

use std::io::{self, Write};

use scheme_analysis::Severity;

use super::{Report, full_message};

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for finding in &report.findings {
        let diagnostic = &finding.diagnostic;
        let level = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "notice",
        };
        let [start, end] = finding.place();
        let file = escape(&finding.portable_path()).replace(':', "%3A").replace(',', "%2C");
        write!(out, "::{level} file={file},line={},endLine={}", start.line, end.line)?;
        // An annotation of several lines may have no columns.
        if start.line == end.line {
            write!(out, ",col={},endColumn={}", start.column, end.column)?;
        }
        writeln!(out, ",title={}::{}", diagnostic.code, escape(&full_message(diagnostic)))?;
    }
    Ok(())
}

/// A command has no spelling for other control characters than line ends.
fn escape(text: &str) -> String {
    crate::escape::controls(text, &['\r', '\n']).replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}
