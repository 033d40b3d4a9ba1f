//! What only the text of a definition tells: its comment, its docstring and a macro's patterns.

use std::sync::Arc;

use scheme_document::{CommentKind, Node, NodeKind, SyntaxTree, TextRange};
use scheme_expander::{BindingKind, SourceId, Unit};

use super::Signature;
use super::signature::Brackets;
use crate::Snapshot;
use crate::features::builtin_source::BuiltinSource;
use crate::features::keyword::keyword;
use crate::snapshot::Symbol;

const MAX_LINES: usize = 40;
const MAX_CHARACTERS: usize = 4000;
/// How much of a pattern is shown.
const MAX_DEPTH: usize = 8;
const MAX_ITEMS: usize = 32;

pub(super) struct Definition {
    tree: Arc<SyntaxTree>,
    /// The unit that has expanded the text, if one has.
    expansion: Option<(Arc<Unit>, SourceId)>,
    has_texinfo: bool,
    binder: TextRange,
    is_definition: bool,
    /// The form that defines it among other names, as a record's definition does.
    outer: Option<TextRange>,
}

impl Definition {
    pub(super) fn of(snapshot: &Snapshot, symbol: &Symbol) -> Option<Definition> {
        if matches!(symbol.kind, BindingKind::Parameter | BindingKind::PatternVariable) {
            return None;
        }
        let place = snapshot.place(symbol)?;
        // Finding the place may have renewed the unit's spans.
        let unit = snapshot.unit(symbol.id.unit()?)?;
        let (text, binding) = (snapshot.text(place.file)?, unit.binding(symbol.id)?);
        let is_defined = symbol.id.is_global() || binding.made_from().is_some();
        let outer = binding.form().filter(|it| is_defined && it.source == text.source).map(|it| it.range);
        let is_definition = binding.is_definition();
        let tree = text.document.tree().clone();
        let (has_texinfo, expansion) = (unit.profile().texinfo_docstrings, Some((unit, text.source)));
        Some(Definition { tree, expansion, has_texinfo, binder: place.range, is_definition, outer })
    }

    pub(super) fn of_builtin(BuiltinSource { tree, binder, profile }: BuiltinSource) -> Definition {
        let has_texinfo = profile.texinfo_docstrings;
        Definition {
            tree,
            expansion: None,
            has_texinfo,
            binder: binder.range,
            is_definition: true,
            outer: None,
        }
    }

    /// Its docstring, or else the comment directly above it.
    pub(super) fn prose(&self) -> Option<String> {
        let outer = || comment_above(self.tree.node_at(self.outer?.start()));
        // A record's field may stand on a line of its own.
        let own = || comment_above(self.tree.node_at(self.binder.start()));
        let text = shortened(
            &self.docstring().or_else(own).or_else(|| comment_above(self.form()?.0)).or_else(outer)?,
        )?;
        Some(if self.has_texinfo { super::texinfo::plain(&text) } else { text })
    }

    /// The patterns of a macro, with `name` as their keyword.
    pub(super) fn patterns(&self, name: &str) -> Vec<Signature> {
        let Some((form, header)) = self.form() else { return Vec::new() };
        let show = |operands: String| Signature::parse(format!("({name}{operands})"), Brackets::List);
        let definer = self.keyword(form).unwrap_or_default();
        if let Some(header) = header.filter(|_| !definer.ends_with("define-syntax")) {
            return show(items(header, 1, MAX_DEPTH)).into_iter().collect();
        }
        if let Some(parameters) = form.children().nth(2).filter(|_| definer.starts_with("defmacro")) {
            return show(formals(parameters)).into_iter().collect();
        }
        let dispatches = |node: &Node| match self.keyword(*node).as_deref() {
            Some("syntax-rules" | "r6rs:syntax-rules") => true,
            Some("syntax-case") => node.children().nth(1).is_some_and(Node::is_atom),
            _ => false,
        };
        // Helpers lie deeper than the transformer's own dispatch, or before it.
        let dispatch = form.descendants().rev().filter(dispatches).min_by_key(|it| it.ancestors().count());
        let after_literals =
            dispatch.into_iter().flat_map(Node::children).skip_while(|it| it.is_atom()).skip(1);
        let patterns = after_literals.filter_map(|clause| clause.children().next());
        let uses = patterns.filter(|it| it.kind() == NodeKind::List && it.head().as_deref() != Some("set!"));
        uses.filter_map(|pattern| show(items(pattern, 1, MAX_DEPTH))).collect()
    }

    /// The signatures of a procedure that is written with `define`, `lambda`, `case-lambda` or a named `let`.
    pub(super) fn parameters(&self, name: &str) -> Option<Vec<Signature>> {
        let (form, header) = self.form()?;
        let value = form.children().last()?;
        let lists = match (self.keyword(form).as_deref(), header) {
            (Some("define"), Some(header)) => vec![items(header, 1, MAX_DEPTH)],
            (Some("let"), None) => {
                let names = form.children().nth(2)?.children().filter_map(|it| it.children().next());
                vec![names.flat_map(|it| [" ", it.text()]).collect()]
            }
            _ if header.is_some() || value.previous_sibling()?.range() != self.binder => return None,
            _ => match self.keyword(value)?.as_str() {
                "lambda" => vec![formals(value.children().nth(1)?)],
                "case-lambda" => {
                    value.children().filter_map(|it| it.children().next()).map(formals).collect()
                }
                _ => return None,
            },
        };
        lists.into_iter().map(|it| Signature::parse(format!("({name}{it})"), Brackets::List)).collect()
    }

    /// The signature in a header such as `(f a #:optional (b 1) #:key c)`.
    pub(super) fn optional_parameters(&self, name: &str) -> Option<Vec<Signature>> {
        let (mut label, mut marker) = (format!("({name}"), "");
        for item in self.form()?.1?.children().skip(1) {
            let parameter = item.children().next().unwrap_or(item).text();
            match marker {
                _ if matches!(item.kind(), NodeKind::Keyword | NodeKind::Dot) => marker = item.text(),
                "" => label += &format!(" {parameter}"),
                "#:optional" => label += &format!(" [{parameter}]"),
                "#:key" => label += &format!(" [#:{parameter} {parameter}]"),
                _ => label += &format!(" . {parameter}"),
            }
        }
        Some(vec![Signature::parse(label + ")", Brackets::Optional)?])
    }

    /// The header of a `define*` with its defaults, unless a marker such as `:rest` would pass for a parameter.
    pub(super) fn header_with_defaults(&self, name: &str) -> Option<Signature> {
        let (form, header) = self.form()?;
        let is_plain = |header: &Node| header.children().all(|it| !it.text().starts_with([':', '#']));
        let header = header.filter(is_plain).filter(|it| it.parent() == Some(form))?;
        let label = format!("({name}{})", items(header, 1, MAX_DEPTH));
        Signature::parse(label, Brackets::List).filter(|_| self.keyword(form).as_deref() == Some("define*"))
    }

    fn keyword(&self, form: Node<'_>) -> Option<String> {
        match &self.expansion {
            Some((unit, source)) => keyword(std::slice::from_ref(unit), *source, form),
            None => form.head().map(String::from),
        }
    }

    /// The form around the binder, and in `(define (f x) ...)` also the header `(f x)`.
    fn form(&self) -> Option<(Node<'_>, Option<Node<'_>>)> {
        let binder = self.tree.node_at(self.binder.start());
        let mut lists = std::iter::successors(Some(binder), |it| it.parent());
        let outermost = lists.find(|it| it.previous_sibling().is_some())?;
        let (form, header) = (outermost.parent()?, binder.parent()?);
        Some(match outermost == binder {
            false if self.is_definition && form.children().nth(1) == Some(outermost) => (form, Some(header)),
            _ => (header, None),
        })
    }

    fn docstring(&self) -> Option<String> {
        let (form, header) = self.form()?;
        let procedure = if header.is_some() { form } else { form.children().last()? };
        let text = match self.keyword(procedure).as_deref() {
            _ if self.keyword(form).is_some_and(|it| it.starts_with("defmacro")) => {
                form.children().nth(3).filter(|it| it.next_sibling().is_some())
            }
            _ if header.is_some() => procedure.children().nth(2).filter(|it| it.next_sibling().is_some()),
            Some("lambda" | "lambda*" | "λ") => {
                procedure.children().nth(2).filter(|it| it.next_sibling().is_some())
            }
            Some("case-lambda" | "case-lambda*") => procedure.children().nth(1),
            Some("syntax-rules") => procedure.children().find(|it| !it.is_atom())?.next_sibling(),
            // s7 looks for this variable around a procedure.
            Some("let") => (procedure.children().nth(1)?.children())
                .find(|it| it.head().as_deref() == Some("+documentation+"))
                .and_then(|it| it.children().nth(1)),
            _ => None,
        };
        text?.string().map(String::from)
    }
}

/// The comment directly above a form, as it is shown.
pub(super) fn comment_on(form: Node<'_>) -> Option<String> {
    shortened(&comment_above(form)?)
}

fn shortened(text: &str) -> Option<String> {
    let lines: Vec<&str> = text.trim_matches(['\r', '\n']).lines().map(str::trim_end).collect();
    let mut shown: String = lines.iter().take(MAX_LINES).flat_map(|it| [it, "\n"]).collect();
    shown = shown.chars().map(|it| if it.is_control() && it != '\t' { '\n' } else { it }).collect();
    let cut = shown.char_indices().nth(MAX_CHARACTERS).map(|(at, _)| at);
    shown.truncate(cut.unwrap_or(shown.len()));
    let more = if cut.is_some() || lines.len() > MAX_LINES { "\n..." } else { "" };
    Some(format!("{}{more}", shown.trim())).filter(|it| !it.is_empty())
}

/// The comments on the lines directly above a form that starts its line, without their marks.
fn comment_above(form: Node<'_>) -> Option<String> {
    let (tree, mut start) = (form.tree(), form.range().start());
    let above = tree.comments().get(..tree.comments().partition_point(|it| it.range.end() <= start))?;
    let mut lines: Vec<&str> = Vec::new();
    for comment in above.iter().rev() {
        let gap = tree.text().get(comment.range.end().into()..start.into())?;
        let margin =
            tree.text().get(..comment.range.start().into())?.trim_end_matches([' ', '\t', '\u{feff}']);
        let is_adjacent = matches!(gap.trim_matches([' ', '\t']), "\n" | "\r\n" | "\r");
        if !is_adjacent || !(margin.is_empty() || margin.ends_with(['\n', '\r'])) {
            break;
        }
        let text = &tree.text()[comment.range];
        match comment.kind {
            CommentKind::Line => {
                let line = text.trim_start_matches(';');
                let line = line.strip_prefix(['>', '|']).unwrap_or(line);
                lines.push(line.strip_prefix(' ').unwrap_or(line));
            }
            CommentKind::Block => {
                lines.extend(text.trim_matches(['#', '|']).trim().lines().rev().map(str::trim))
            }
            _ => break,
        }
        start = comment.range.start();
    }
    let is_rule = |line: &str| line.len() > 3 && line.chars().all(|it| "-=*~#;_ ".contains(it));
    lines.retain(|line| !is_rule(line) && !line.trim_start().starts_with("scheme-analyzer:"));
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// A parameter list, as it follows the name in a call.
fn formals(list: Node<'_>) -> String {
    if list.is_atom() { format!(" . {}", list.text()) } else { items(list, 0, MAX_DEPTH) }
}

/// The items of a list from one on, each after a space, on one line and without comments.
fn items(list: Node<'_>, from: usize, depth: usize) -> String {
    let show = |item: Node| match item.kind() {
        NodeKind::List if depth > 0 => format!(" ({})", items(item, 0, depth - 1).trim_start()),
        NodeKind::List => " (...)".into(),
        _ => item.text().split_whitespace().flat_map(|word| [" ", word]).collect(),
    };
    let more = list.children().nth(from + MAX_ITEMS).map(|_| " ...".to_owned());
    list.children().skip(from).take(MAX_ITEMS).map(show).chain(more).collect()
}
