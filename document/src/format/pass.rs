//! One pass over the nodes and comments of a text, tracking the columns they will have once it is indented.

use super::IndentStyle;
use super::frame::{Frame, Place};
use crate::columns::{self, LINE_ENDS};
use crate::{Comment, CommentKind, Node, SyntaxTree, TextEdit, TextRange, TextSize};

/// A line that belongs further right is left alone, so that the edits stay proportional to the text.
const WIDEST_INDENT: u32 = 1000;

/// Indents each line whose first character `may_move`, and the `blank` line.
pub(super) fn run<'t>(
    tree: &'t SyntaxTree,
    styles: &dyn Fn(Node<'t>) -> Option<IndentStyle>,
    may_move: &dyn Fn(TextSize) -> bool,
    blank: Option<TextRange>,
) -> Vec<TextEdit> {
    let mut pass = Pass {
        text: tree.text(),
        may_move,
        blank,
        comments: tree.comments(),
        frames: Vec::new(),
        at: TextSize::new(0),
        place: Place::default(),
        line_has_datum: false,
        edits: Vec::new(),
    };
    for node in tree.root().descendants() {
        pass.leave_forms(node.range().start());
        pass.node(node, styles);
    }
    let end = TextSize::of(tree.text());
    pass.leave_forms(end);
    pass.comments_before(end);
    pass.blank_line_before(end);
    pass.edits
}

struct Pass<'t, 'a> {
    text: &'t str,
    may_move: &'a dyn Fn(TextSize) -> bool,
    blank: Option<TextRange>,
    /// Those not yet passed.
    comments: &'t [Comment],
    frames: Vec<Frame<'t>>,
    /// The end of what has been passed, in the old text and in the new.
    at: TextSize,
    place: Place,
    line_has_datum: bool,
    edits: Vec<TextEdit>,
}

impl<'t> Pass<'t, '_> {
    fn node(&mut self, node: Node<'t>, styles: &dyn Fn(Node<'t>) -> Option<IndentStyle>) {
        let start = node.range().start();
        self.comments_before(start);
        let begins_line = self.reach(start, Some(self.indent()));
        if !std::mem::replace(&mut self.line_has_datum, true) {
            self.place.line_column = self.place.column;
        }
        if let Some(frame) = self.frames.last_mut().filter(|frame| Some(frame.node) == node.parent()) {
            frame.add(self.place, begins_line);
        }
        self.pass(if node.is_atom() { node.range().end() } else { start + TextSize::of(node.opener()) });
        if node.kind().is_bracketed() {
            let bracket = Place { column: self.place.column.saturating_sub(1), ..self.place };
            self.frames.push(Frame::new(node, bracket, styles));
        }
    }

    /// Passes the ends of the forms that are over at `offset`.
    fn leave_forms(&mut self, offset: TextSize) {
        while let Some(form) =
            self.frames.last().map(|frame| frame.node).filter(|form| form.range().end() <= offset)
        {
            self.comments_before(form.range().end());
            match form.closer() {
                Some(closer) => {
                    self.reach(closer.start(), Some(self.indent()));
                    self.pass(closer.end());
                }
                None => self.blank_line_before(form.range().end()),
            }
            self.frames.pop();
        }
    }

    fn comments_before(&mut self, offset: TextSize) {
        // Worked out once for the whole run of comments.
        let mut next_code = None;
        while let Some((comment, rest)) =
            self.comments.split_first().filter(|(next, _)| next.range.start() < offset)
        {
            self.comments = rest;
            let (start, written) = (comment.range.start(), &self.text[comment.range]);
            let moves = match comment.kind {
                CommentKind::Line if written.starts_with(";;") => !written.starts_with(";;;"),
                // Emacs sends these to the right margin. Here they only follow the code they were lined up with.
                CommentKind::Line => {
                    let code = *next_code.get_or_insert_with(|| self.indentation_of_code(offset));
                    code == Some(columns::column_at(self.text, start))
                }
                _ if !written.contains(LINE_ENDS) => true,
                // Code that is commented out moves as a whole, unless that could change a string in it.
                CommentKind::Datum => {
                    (self.may_move)(comment.range.end() - TextSize::new(1))
                        && written.split(LINE_ENDS).all(|line| line.matches(['"', '|']).count() % 2 == 0)
                }
                _ => false,
            };
            let begins_line = self.reach(start, moves.then(|| self.indent()));
            if moves && begins_line {
                let old = columns::column_at(self.text, start);
                self.shift_lines(comment.range, i64::from(self.place.column) - i64::from(old));
            }
            self.pass(comment.range.end());
        }
    }

    /// Moves the lines of `range` after its first by `shift` columns.
    fn shift_lines(&mut self, range: TextRange, shift: i64) {
        let mut start = range.start();
        for line in self.text[range].split_inclusive(LINE_ENDS) {
            let code = line.trim_start_matches([' ', '\t']);
            let indentation = &line[..line.len() - code.len()];
            if start > range.start() && !code.trim().is_empty() {
                let indent = u32::try_from(i64::from(columns::advance(0, indentation)) + shift).unwrap_or(0);
                // The text since the last call ends in a line end and this indentation, which is all that counts.
                self.reach(start + TextSize::of(indentation), Some(indent));
            }
            start += TextSize::of(line);
        }
    }

    /// The old indentation of the line of the code that ends a run of comments.
    fn indentation_of_code(&self, offset: TextSize) -> Option<u32> {
        let before = columns::line_before(self.text, offset);
        let is_code = usize::from(offset) < self.text.len() && columns::is_indentation(before);
        is_code.then(|| columns::advance(0, before))
    }

    fn indent(&self) -> u32 {
        self.frames.last().map_or(0, Frame::indent)
    }

    /// Passes the blank space before `offset`. If that begins a line, gives it `indent` and returns true.
    fn reach(&mut self, offset: TextSize, indent: Option<u32>) -> bool {
        self.blank_line_before(offset);
        let gap = &self.text[TextRange::new(self.at, offset)];
        let old = columns::line_before(gap, gap.len());
        let begins_line =
            (old.len() < gap.len() || self.at == TextSize::new(0)) && columns::is_indentation(old);
        self.pass(offset);
        if let Some(indent) = indent.filter(|_| begins_line && (self.may_move)(offset))
            && self.set_indent(TextRange::new(offset - TextSize::of(old), offset), indent)
        {
            self.place.column = indent;
        }
        begins_line
    }

    fn blank_line_before(&mut self, offset: TextSize) {
        if let Some(line) =
            self.blank.take_if(|line| line.end() <= offset).filter(|line| line.start() >= self.at)
        {
            self.set_indent(line, self.indent());
        }
    }

    fn set_indent(&mut self, old: TextRange, indent: u32) -> bool {
        let changes = indent <= WIDEST_INDENT && columns::advance(0, &self.text[old]) != indent;
        if changes {
            self.edits.push(TextEdit { range: old, text: " ".repeat(indent as usize) });
        }
        changes
    }

    fn pass(&mut self, offset: TextSize) {
        let passed = &self.text[TextRange::new(self.at, offset)];
        if passed.contains(LINE_ENDS) {
            self.place.line += 1;
            self.line_has_datum = false;
        }
        self.place.column = columns::advance(self.place.column, passed);
        self.at = offset;
    }
}
