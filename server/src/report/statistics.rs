//! The counts that `check --statistics` prints.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Report;

#[derive(Default)]
pub struct Statistics {
    project_files: usize,
    dependency_files: usize,
    unexpanded: BTreeMap<String, usize>,
    exported_procedures: usize,
    known_results: usize,
}

impl Statistics {
    /// Counts one more project.
    pub fn add(&mut self, project: scheme_analysis::Statistics) {
        self.project_files += project.files;
        self.dependency_files += project.dependency_files;
        self.exported_procedures += project.exported_procedures;
        self.known_results += project.known_results;
        for (cause, count) in project.unexpanded {
            *self.unexpanded.entry(cause).or_default() += count;
        }
    }

    pub fn describe(&self, report: &Report) -> String {
        let mut codes = BTreeMap::new();
        for finding in &report.findings {
            *codes.entry(finding.diagnostic.code.to_string()).or_default() += 1;
        }
        let scope = if self.project_files > report.files { " in the whole project" } else { "" };
        format!(
            "\nFiles checked: {}\nDependency files read: {}\n{}{}Exported procedures with a known result type{scope}: {} of {}\n",
            report.files,
            self.dependency_files,
            section("Diagnostics", &codes),
            section(&format!("Macro uses left unexpanded{scope}"), &self.unexpanded),
            self.known_results,
            self.exported_procedures,
        )
    }
}

/// The total, then its parts from the largest down.
fn section(title: &str, counts: &BTreeMap<String, usize>) -> String {
    let mut parts: Vec<_> = counts.iter().collect();
    parts.sort_by_key(|&(_, count)| Reverse(count));
    let rows = parts.iter().map(|(name, count)| format!("{count:7}  {name}\n"));
    std::iter::once(format!("{title}: {}\n", counts.values().sum::<usize>())).chain(rows).collect()
}
