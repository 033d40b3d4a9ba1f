//! Prints a tree under an overlay, and with it the marks of the tree that the text is meant to read as.

use std::collections::BTreeMap;

use super::fragment::Piece;
use super::output::{Copying, Output};
use super::sequence::{Content, Gap, Layout};
use super::{Changes, EditError, Fragment};
use crate::columns::{self, LINE_ENDS};
use crate::shape::{self, Mark};
use crate::tree::Ending;
use crate::{Node, NodeId, NodeKind, SyntaxTree, TextEdit, TextRange, TextSize, write_symbol};

/// How deep fragments may carry nodes that hold further fragments.
const MOST_NESTED_FRAGMENTS: u32 = 1000;
/// The printed text may be this many times as long as the old text and the fragments together.
const MOST_GROWTH: usize = 100;

pub(super) fn print<'a>(
    tree: &'a SyntaxTree,
    changes: &'a BTreeMap<NodeId, Changes<'a>>,
) -> Result<(Vec<TextEdit>, Vec<Mark<'a>>), EditError> {
    let size =
        |piece: &Piece| if let Piece::Source(text) | Piece::Symbol(text) = piece { text.len() } else { 100 };
    let pieces = changes.values().flat_map(Changes::fragments).flat_map(|fragment| &fragment.pieces);
    let limit = MOST_GROWTH.saturating_mul(tree.text().len() + pieces.map(size).sum::<usize>());
    let context =
        Context { copying: Copying { home: tree.root().range(), shift: 0 }, depth: 0, fragments: 0 };
    let mut printer = Printer {
        tree,
        changes,
        layout: Layout::new(tree, changes),
        output: Output::new(tree.text()),
        marks: Vec::new(),
        margins: Vec::new(),
        tasks: vec![Task::Node(tree.root(), context)],
    };
    while let Some(task) = printer.tasks.pop() {
        let done = printer.tasks.len();
        printer.perform(task)?;
        printer.tasks[done..].reverse();
        if printer.output.length > limit {
            return Err(EditError::Unbounded);
        }
    }
    Ok((printer.output.finish(), printer.marks))
}

struct Printer<'a> {
    tree: &'a SyntaxTree,
    changes: &'a BTreeMap<NodeId, Changes<'a>>,
    layout: Layout<'a>,
    output: Output<'a>,
    marks: Vec<Mark<'a>>,
    /// The columns at which the fragments being printed began.
    margins: Vec<u32>,
    /// The work left, next task last. A task pushes its parts in order, and they are then turned around.
    tasks: Vec<Task<'a>>,
}

#[derive(Clone, Copy)]
struct Context {
    copying: Copying,
    depth: u32,
    fragments: u32,
}

enum Task<'a> {
    Node(Node<'a>, Context),
    /// A node whose lines follow its first one to a new column.
    MovedNode(Node<'a>, Context),
    Fragment(&'a Fragment<'a>, Context),
    Copy(TextRange, Copying),
    Gap(Gap, Copying),
    Write(String),
    Mark(Mark<'a>),
    BeginFragment,
    /// A line break inside a fragment.
    Break,
    EndFragment,
}

impl<'a> Printer<'a> {
    fn perform(&mut self, task: Task<'a>) -> Result<(), EditError> {
        match task {
            Task::Node(node, context) => self.node(node, context),
            Task::MovedNode(node, mut context) => {
                if node.text().contains(LINE_ENDS) {
                    let old = columns::column_at(self.tree.text(), node.range().start());
                    context.copying.shift = i64::from(self.output.column) - i64::from(old);
                }
                self.node(node, context);
            }
            Task::Fragment(fragment, context) => self.fragment(fragment, context)?,
            Task::Copy(range, copying) => self.output.copy(range, copying),
            Task::Gap(Gap::Old(range), copying) => self.output.copy_blank(range, copying),
            Task::Gap(Gap::Space, _) => self.output.write(" "),
            Task::Gap(Gap::Lines { count, indent }, copying) => {
                self.output.break_lines(count, i64::from(indent) + copying.shift)
            }
            Task::Write(text) => self.output.write(&text),
            Task::Mark(mark) => self.marks.push(mark),
            Task::BeginFragment => self.margins.push(self.output.column),
            Task::Break => {
                let is_blank_line = matches!(self.tasks.last(), Some(Task::Break));
                let margin = self.margins.last().filter(|_| !is_blank_line);
                self.output.break_lines(1, margin.map_or(0, |&column| column.into()));
            }
            Task::EndFragment => drop(self.margins.pop()),
        }
        Ok(())
    }

    fn node(&mut self, node: Node<'a>, context: Context) {
        let Context { copying, depth, .. } = context;
        if node.parent().is_some() {
            self.marks.push(Mark::of(node, depth));
        }
        let last = node.descendants().next_back().unwrap_or(node);
        let mut changed = self.changes.range(node.id()..=last.id());
        let is_changed_inside = changed.any(|(&id, changes)| id != node.id() || !changes.appended.is_empty());
        if node.is_atom() || !is_changed_inside && copying.shift == 0 {
            self.marks.extend(shape::descendants(node, depth).map(|(inner, depth)| Mark::of(inner, depth)));
            return self.output.copy(self.layout.extent(node), copying);
        }
        self.output.copy(TextRange::at(node.range().start(), TextSize::of(node.opener())), copying);
        for entry in self.layout.entries(node) {
            let at_home = |range: TextRange| {
                let home = copying.home.intersect(range).filter(|_| !entry.is_displaced).unwrap_or_default();
                Context { copying: Copying { home, ..copying }, depth: depth + 1, ..context }
            };
            self.tasks.push(Task::Gap(entry.gap, at_home(copying.home).copying));
            self.tasks.extend(match entry.content {
                Content::Child(child) if entry.has_moved => {
                    Some(Task::MovedNode(child, at_home(child.range())))
                }
                Content::Child(child) => Some(Task::Node(child, at_home(child.range()))),
                Content::Replacement(old, fragment) => Some(Task::Fragment(fragment, at_home(old.range()))),
                Content::Inserted(fragment) => Some(Task::Fragment(fragment, at_home(TextRange::default()))),
                Content::Comment(comment) => Some(Task::Copy(comment.range, at_home(comment.range).copying)),
                Content::Stray(range) => Some(Task::Copy(range, at_home(range).copying)),
                Content::End => node.closer().map(|closer| Task::Copy(closer, copying)),
                Content::Removed(_) => None,
            });
        }
    }

    /// Reads the fragment by itself, with `_` in each hole, to learn what it is meant to be.
    fn fragment(&mut self, fragment: &'a Fragment<'a>, context: Context) -> Result<(), EditError> {
        if context.fragments >= MOST_NESTED_FRAGMENTS {
            return Err(EditError::Unbounded);
        }
        let text: String = fragment.pieces.iter().map(stand_in).collect();
        let alone = SyntaxTree::parse(&*text, self.tree.lexis());
        let invalid = || EditError::InvalidFragment(text.clone());
        if !alone.errors().is_empty() {
            return Err(invalid());
        }
        let mut nodes = shape::descendants(alone.root(), context.depth - 1).peekable();
        let mut range = TextRange::default();
        for piece in &fragment.pieces {
            range = TextRange::at(range.end(), TextSize::of(stand_in(piece)));
            let mut hole_depth =
                || nodes.next().filter(|(hole, _)| hole.range() == range).map(|it| it.1).ok_or_else(invalid);
            match piece {
                Piece::Begin => self.tasks.push(Task::BeginFragment),
                Piece::End => self.tasks.push(Task::EndFragment),
                Piece::Symbol(name) => {
                    let mark = Mark {
                        depth: hole_depth()?,
                        kind: NodeKind::Symbol,
                        ending: Ending::Closed,
                        value: name.into(),
                    };
                    self.tasks.extend([
                        Task::Mark(mark),
                        Task::Write(write_symbol(name, self.tree.lexis()).into()),
                    ]);
                }
                Piece::Node(node) if !std::ptr::eq(node.tree(), self.tree) => {
                    return Err(EditError::ForeignNode);
                }
                Piece::Node(node) if node.parent().is_none() => return Err(EditError::Misplaced),
                Piece::Node(node) => {
                    let context =
                        Context { depth: hole_depth()?, fragments: context.fragments + 1, ..context };
                    self.tasks.push(Task::MovedNode(*node, context));
                }
                Piece::Source(_) => {
                    while let Some((node, depth)) =
                        nodes.next_if(|(node, _)| node.range().start() < range.end())
                    {
                        self.tasks.push(Task::Mark(Mark::of(node, depth).into_owned()));
                    }
                    self.source(&alone, range);
                }
            }
        }
        Ok(())
    }

    /// Line breaks inside a string are its value, and are written as they are.
    fn source(&mut self, fragment: &SyntaxTree, range: TextRange) {
        let mut end = range.start();
        for line in fragment.text()[range].split_inclusive('\n') {
            end += TextSize::of(line);
            match line.strip_suffix('\n').filter(|_| !fragment.node_at(end - TextSize::new(1)).is_atom()) {
                Some(line) => {
                    let line = line.strip_suffix('\r').unwrap_or(line);
                    self.tasks.extend((!line.is_empty()).then(|| Task::Write(line.into())));
                    self.tasks.push(Task::Break);
                }
                None => self.tasks.push(Task::Write(line.into())),
            }
        }
    }
}

fn stand_in<'p>(piece: &'p Piece<'_>) -> &'p str {
    match piece {
        Piece::Source(text) => text,
        Piece::Symbol(_) | Piece::Node(_) => "_",
        Piece::Begin | Piece::End => "",
    }
}
