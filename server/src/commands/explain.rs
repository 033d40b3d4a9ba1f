//! `scheme-analyzer explain [CODE]`: a diagnostic's section of `docs/diagnostics.md`, as plain text.

use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use scheme_analysis::Code;

use crate::console;

const PAGE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("DIAGNOSTICS_PAGE")));
/// The page is wrapped for an editor, which is wider than a terminal may be.
const WIDTH: usize = 80;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// A code such as `unbound-identifier` [default: list them all]
    #[arg(value_parser = code(), hide_possible_values = true)]
    code: Option<Code>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    let text = arguments.code.map_or_else(list, explanation);
    console::print(|out| out.write_all(text.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

/// With the codes as possible values, shells complete them and clap suggests the nearest.
fn code() -> impl TypedValueParser<Value = Code> {
    PossibleValuesParser::new(Code::ALL.iter().map(|code| code.as_str()))
        .try_map(|name| Code::parse(&name).ok_or("no diagnostic has this code"))
}

fn list() -> String {
    let width = Code::ALL.iter().map(|code| code.as_str().len()).max().unwrap_or_default();
    Code::ALL.iter().map(|code| format!("{:width$}  {}\n", code.as_str(), code.description())).collect()
}

fn explanation(code: Code) -> String {
    // Git on Windows may have changed the line ends.
    let page = PAGE.replace('\r', "");
    let heading = format!("`{code}`\n");
    let section = page.split("\n## ").find_map(|it| it.strip_prefix(&heading)).unwrap_or(code.description());
    let mut text = format!("{code}\n\n{}\n\n", plain(section));
    let is_about_a_whole_file = matches!(code, Code::NotScheme | Code::FileTooLarge | Code::InternalError);
    if !is_about_a_whole_file {
        text += "To silence it in one form, write this above the form:\n\n";
        text += &format!("    ;; scheme-analyzer: allow {code}\n\n");
    }
    text += "To turn it off, write this in scheme-analyzer.toml:\n\n";
    text + &format!("    [diagnostics]\n    {code} = \"off\"\n")
}

/// Indents the examples of a Markdown text, and fills its paragraphs.
fn plain(markdown: &str) -> String {
    let mut blocks = Vec::new();
    for (index, part) in markdown.split("```").enumerate() {
        if index % 2 == 0 {
            blocks.extend(part.split("\n\n").map(str::trim).filter(|it| !it.is_empty()).map(paragraph));
        } else {
            blocks
                .push(part.lines().skip(1).map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"));
        }
    }
    blocks.join("\n\n")
}

fn paragraph(markdown: &str) -> String {
    let text = without_links(markdown.trim_start_matches("### "));
    if text.starts_with('|') {
        table(&text)
    } else if let Some(items) = text.strip_prefix("- ") {
        items.split("\n- ").map(|item| fill(item, "- ")).collect::<Vec<_>>().join("\n")
    } else {
        fill(&text, "")
    }
}

/// Rows of sentences do not fit a terminal, so each cell gets a line that starts with its column's heading.
fn table(text: &str) -> String {
    let mut rows = text.lines().map(|row| row.trim_matches('|').split(" | "));
    let headings: Vec<&str> = rows.next().into_iter().flatten().map(str::trim).collect();
    let rows = rows.skip(1).map(|cells| {
        let lines = headings.iter().zip(cells).map(|(heading, cell)| fill(cell, &format!("  {heading}: ")));
        lines.collect::<Vec<_>>().join("\n")
    });
    rows.collect::<Vec<_>>().join("\n\n")
}

/// Makes `[words](target)` into `words`.
fn without_links(mut text: &str) -> String {
    let mut result = String::new();
    while let Some((before, after)) = text.split_once("](")
        && let Some((start, words)) = before.rsplit_once('[')
        && let Some((_, rest)) = after.split_once(')')
    {
        result.extend([start, words]);
        text = rest;
    }
    result + text
}

/// Breaks a text into lines. The first starts with `label`, and the others with as many spaces.
fn fill(text: &str, label: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", word]),
            Some(_) => lines.push(" ".repeat(label.len()) + word),
            None => lines.push(format!("{label}{word}")),
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests;
