//! Builds the flat tree from tokens whose closing brackets all close something, with an explicit stack.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::token::{Bracket, Lexed, Token, TokenKind};
use super::{Case, Errors, Lexis, MAX_DEPTH};
use crate::tree::{Ending, NodeData, Switches};
use crate::{Comment, CommentKind, NodeKind, SyntaxTree, TextRange, TextSize};

pub(super) fn build(text: Arc<str>, lexis: Lexis, case: Case, lexed: Lexed) -> SyntaxTree {
    let Lexed { tokens, comments, errors } = lexed;
    let range = TextRange::up_to(TextSize::of(&*text));
    // Allocators may shrink a block without giving any of it back, so it has the right size from the start.
    let mut nodes =
        Vec::with_capacity(1 + tokens.iter().filter(|it| !matches!(it.kind, TokenKind::Close(_))).count());
    let (kind, ending) = (NodeKind::Root, Ending::Closed);
    nodes.push(NodeData { range, parent: 0, after: 1, kind, case, ending, is_verbatim: false });
    let (open, labels) = Default::default();
    let mut builder =
        Builder { text: &text, lexis, nodes, open, labels, comments, errors, was_too_deep: false };
    builder.run(&tokens);
    let Builder { mut nodes, mut comments, errors, .. } = builder;
    nodes[0].after = nodes.len() as u32;
    comments.sort_by_key(|comment| comment.range.start());
    comments.dedup_by(|inner, outer| outer.range.contains_range(inner.range));
    let nodes = Arc::new(nodes).into();
    let directives = comments.iter().filter(|it| it.kind == CommentKind::Directive).map(|it| &text[it.range]);
    let switch = |directive: &str| match directive {
        _ if directive.contains("curly") => Switches::Other,
        _ if directive.ends_with("case") => Switches::Case,
        _ => Switches::None,
    };
    let switches = directives.map(switch).max().unwrap_or(Switches::None);
    SyntaxTree {
        text,
        lexis,
        case,
        switches,
        nodes,
        patch: None,
        comments: comments.into(),
        errors: errors.finish(),
    }
}

struct Builder<'a> {
    text: &'a str,
    lexis: Lexis,
    nodes: Vec<NodeData>,
    open: Vec<Open>,
    labels: FxHashSet<&'a str>,
    comments: Vec<Comment>,
    errors: Errors,
    was_too_deep: bool,
}

/// A form, prefix or datum comment that is waiting for its end.
#[derive(Clone, Copy)]
struct Open {
    node: usize,
    token: Token,
    /// Its first dot.
    dot: Option<usize>,
}

impl<'a> Builder<'a> {
    fn run(&mut self, mut tokens: &[Token]) {
        while let Some((&token, rest)) = tokens.split_first() {
            let from_here = std::mem::replace(&mut tokens, rest);
            match token.kind {
                TokenKind::Atom(kind) => self.atom(token, kind, Ending::Closed),
                TokenKind::UnclosedString => self.atom(token, NodeKind::String, Ending::Missing),
                TokenKind::Close(bracket) => self.close(Some(bracket), token.range),
                TokenKind::MissingClose => self.close(None, token.range),
                TokenKind::StrayClose => {
                    let bracket = &self.text[token.range];
                    self.errors.report(
                        token.range,
                        format_args!(
                            "this `{bracket}` is one too many; remove it, or add its opening bracket"
                        ),
                    );
                }
                _ if self.open.len() >= MAX_DEPTH => tokens = self.too_deep(token, from_here),
                TokenKind::Open(kind, _) | TokenKind::Prefix(kind) => self.open(token, kind),
                TokenKind::DatumComment => self.open(token, NodeKind::Error),
            }
        }
        while !self.open.is_empty() {
            self.close(None, TextRange::empty(TextSize::of(self.text)));
        }
    }

    fn push(&mut self, token: Token, kind: NodeKind, ending: Ending) -> usize {
        let index = self.nodes.len();
        let parent = self.open.last().map_or(0, |open| open.node as u32);
        self.nodes.push(NodeData {
            range: token.range,
            parent,
            after: index as u32 + 1,
            kind,
            case: token.case,
            ending,
            is_verbatim: token.is_verbatim && kind == NodeKind::Symbol,
        });
        index
    }

    fn open(&mut self, token: Token, kind: NodeKind) {
        if kind == NodeKind::Label {
            self.labels.insert(self.label(token));
        }
        let node = self.push(token, kind, Ending::Closed);
        self.open.push(Open { node, token, dot: None });
    }

    fn atom(&mut self, token: Token, kind: NodeKind, ending: Ending) {
        let index = self.push(token, kind, ending);
        match (kind, self.open.last_mut()) {
            (
                NodeKind::Dot,
                Some(Open { token: Token { kind: TokenKind::Open(NodeKind::List, _), .. }, dot, .. }),
            ) => {
                dot.get_or_insert(index);
            }
            (NodeKind::Dot, _) if self.lexis.rules().loose_dots => self.nodes[index].kind = NodeKind::Symbol,
            (NodeKind::Dot, _) => {
                self.nodes[index].kind = NodeKind::Error;
                self.errors
                    .report(token.range, "a dot can only stand before the last element of a list; remove it");
            }
            (
                NodeKind::Number,
                Some(Open { token: Token { kind: TokenKind::Open(NodeKind::Bytevector, _), .. }, .. }),
            ) if self.text[token.range].parse::<i64>().is_ok_and(|value| u8::try_from(value).is_err()) => {
                self.errors.report(token.range, "this is not a byte; write a number from 0 to 255");
            }
            (NodeKind::LabelRef, _) => {
                let label = self.label(token);
                if !self.labels.contains(label) {
                    self.errors.report(
                        token.range,
                        format_args!("this label is not defined; write `#{label}=` before an earlier datum"),
                    );
                }
            }
            _ => {}
        }
        self.datum_ended(token.range.end());
    }

    fn label(&self, token: Token) -> &'a str {
        let digits = self.text[token.range].trim_matches(['#', '=']);
        Some(digits.trim_start_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0")
    }

    /// Ends the prefixes that were waiting for this datum. A datum comment takes it away from those before it.
    fn datum_ended(&mut self, end: TextSize) {
        while let Some(open) = self.open.pop_if(|open| !matches!(open.token.kind, TokenKind::Open(..))) {
            self.finish(open, end, Ending::Closed);
            if open.token.kind == TokenKind::DatumComment {
                break;
            }
        }
    }

    fn close(&mut self, found: Option<Bracket>, range: TextRange) {
        while let Some(open) = self.open.pop() {
            let written = &self.text[open.token.range];
            let TokenKind::Open(_, bracket) = open.token.kind else {
                self.errors.report(
                    open.token.range,
                    format_args!("`{written}` needs a datum after it; add one or remove it"),
                );
                self.finish(open, range.start(), Ending::Missing);
                continue;
            };
            let wanted = bracket.closing();
            let ending = match found {
                Some(found) if found == bracket => {
                    self.check_dot(open);
                    Ending::Closed
                }
                Some(found) => {
                    let found = found.closing();
                    self.errors.report(
                        open.token.range,
                        format_args!("this `{written}` is closed by `{found}`; close it with `{wanted}`"),
                    );
                    self.errors
                        .report(range, format_args!("this `{found}` closes a `{written}`; write `{wanted}`"));
                    Ending::Mismatched
                }
                None => {
                    self.errors.report(
                        open.token.range,
                        format_args!("this `{written}` is never closed; add the missing `{wanted}`"),
                    );
                    Ending::Missing
                }
            };
            self.finish(open, range.end(), ending);
            return self.datum_ended(range.end());
        }
    }

    fn check_dot(&mut self, open: Open) {
        let Some(dot) = open.dot else { return };
        let tail = self.nodes.get(dot + 1);
        let is_last = |tail: &NodeData| tail.kind != NodeKind::Dot && tail.after as usize == self.nodes.len();
        // Where dots are loose, whatever follows the tail is appended to it.
        if !tail.is_some_and(|tail| is_last(tail) || self.lexis.rules().loose_dots) {
            self.errors
                .report(self.nodes[dot].range, "exactly one datum must follow a dot; move or remove the dot");
        }
    }

    fn finish(&mut self, open: Open, end: TextSize, ending: Ending) {
        let range = TextRange::new(open.token.range.start(), end);
        if open.token.kind == TokenKind::DatumComment {
            self.nodes.truncate(open.node);
            self.comments.push(Comment { range, kind: CommentKind::Datum });
        } else {
            self.nodes[open.node] =
                NodeData { range, after: self.nodes.len() as u32, ending, ..self.nodes[open.node] };
        }
    }

    /// Turns the datum at the start of `tokens` into one error node, and gives the tokens after it.
    fn too_deep<'t>(&mut self, first: Token, tokens: &'t [Token]) -> &'t [Token] {
        if !std::mem::replace(&mut self.was_too_deep, true) {
            self.errors.report(
                TextRange::at(first.range.start(), 1.into()),
                format_args!("forms are nested deeper than the limit of {MAX_DEPTH}; split this one up"),
            );
        }
        let (mut depth, mut taken, mut range) = (0usize, 0, first.range);
        for token in tokens {
            match token.kind {
                TokenKind::Close(_) | TokenKind::MissingClose if depth == 0 => break,
                TokenKind::Close(_) | TokenKind::MissingClose => depth -= 1,
                TokenKind::Open(..) => depth += 1,
                _ => {}
            }
            (taken, range) = (taken + 1, range.cover(token.range));
            if depth == 0 && !matches!(token.kind, TokenKind::Prefix(_) | TokenKind::DatumComment) {
                break;
            }
        }
        self.atom(Token { range, ..first }, NodeKind::Error, Ending::Closed);
        &tokens[taken..]
    }
}
