//! One pass over the nodes and comments of a text, tracking the columns they will have once it is indented.

use super::Whitespace;
use super::choice::{Choice, Chooser};
use super::frame::{self, Frame, Place, WIDEST_INDENT};
use super::survey::{Spot, Survey};
use crate::columns::{self, LINE_ENDS};
use crate::{Comment, CommentKind, Node, SyntaxTree, TextEdit, TextRange, TextSize};

/// Which lines a pass works on. Each is known by the offset of its first character.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// The lines that are indented.
    pub(super) wanted: &'a dyn Fn(TextSize) -> bool,
    /// The lines that stay even so, and that no others line up with.
    pub(super) exempt: &'a dyn Fn(TextSize) -> bool,
    /// A blank line to indent.
    pub(super) blank: Option<TextRange>,
    /// Whether the user is about to type on the lines, so that a closing bracket there makes way for an element.
    pub(super) is_typed: bool,
    pub(super) whitespace: Whitespace,
}

/// The edits that indent the lines in `scope`.
pub(super) fn run<'t>(tree: &'t SyntaxTree, chooser: &Chooser<'t, '_>, scope: Scope<'_>) -> Vec<TextEdit> {
    walk(tree, Some(chooser), scope).edits
}

/// Finds the nodes where they are. The exempt lines are no evidence of a layout.
pub(super) fn survey(tree: &SyntaxTree, exempt: &dyn Fn(TextSize) -> bool, whitespace: Whitespace) -> Survey {
    Survey(
        walk(tree, None, Scope { wanted: &|_| false, exempt, blank: None, is_typed: false, whitespace })
            .spots,
    )
}

fn walk<'t, 'a>(
    tree: &'t SyntaxTree,
    chooser: Option<&'a Chooser<'t, 'a>>,
    scope: Scope<'a>,
) -> Pass<'t, 'a> {
    let mut pass = Pass {
        text: tree.text(),
        chooser,
        scope,
        comments: tree.comments(),
        frames: Vec::new(),
        at: TextSize::new(0),
        place: Place::default(),
        line_has_datum: false,
        edits: Vec::new(),
        spots: vec![Spot::default()],
    };
    for node in tree.root().descendants() {
        pass.leave_forms(node.range().start());
        pass.node(node);
    }
    let end = TextSize::of(tree.text());
    pass.leave_forms(end);
    pass.comments_before(end, Line::Aside);
    pass.blank_line_before(end);
    pass
}

/// What begins a line, which decides where the line may start.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    /// An element of the innermost form, or a comment that is lined up with one.
    Element,
    /// Another comment, or the datum after a prefix.
    Aside,
    Closer,
    /// Something that goes to this column, unless the layout is a strict one.
    At(u32),
    Fixed,
}

struct Pass<'t, 'a> {
    text: &'t str,
    /// A survey has none.
    chooser: Option<&'a Chooser<'t, 'a>>,
    scope: Scope<'a>,
    /// Those not yet passed.
    comments: &'t [Comment],
    /// A form gets its rule when its second line is reached.
    frames: Vec<(Frame<'t>, Option<Choice>)>,
    /// The end of what has been passed, in the old text and in the new.
    at: TextSize,
    place: Place,
    line_has_datum: bool,
    edits: Vec<TextEdit>,
    spots: Vec<Spot>,
}

impl<'t> Pass<'t, '_> {
    fn node(&mut self, node: Node<'t>) {
        let start = node.range().start();
        let is_element = self.frames.last().is_none_or(|(frame, _)| Some(frame.node) == node.parent());
        let line = if is_element { Line::Element } else { Line::Aside };
        self.comments_before(start, line);
        let begins_line = self.reach(start, line);
        if !std::mem::replace(&mut self.line_has_datum, true) {
            self.place.line_column = self.place.column;
        }
        let is_exempt = begins_line && (self.scope.exempt)(start);
        let mut place = self.place;
        if self.chooser.is_none() {
            self.spots.push(Spot { place, begins_line, is_evidence: begins_line && !is_exempt });
        } else if is_exempt {
            place = place.shifted(i64::from(self.indent(Line::Element, 0)) - i64::from(place.column));
        }
        if let Some((frame, _)) = self.frames.last_mut().filter(|_| is_element) {
            frame.add(place, begins_line);
        }
        self.pass(if node.is_atom() { node.range().end() } else { start + TextSize::of(node.opener()) });
        if node.kind().is_bracketed() {
            let bracket = Place { column: self.place.column.saturating_sub(1), ..self.place };
            self.frames.push((Frame::new(node, bracket), None));
        }
    }

    /// Passes the ends of the forms that are over at `offset`.
    fn leave_forms(&mut self, offset: TextSize) {
        while let Some(form) =
            self.frames.last().map(|(frame, _)| frame.node).filter(|form| form.range().end() <= offset)
        {
            self.comments_before(form.range().end(), Line::Aside);
            match form.closer() {
                Some(closer) => {
                    self.reach(
                        closer.start(),
                        if self.scope.is_typed { Line::Element } else { Line::Closer },
                    );
                    self.pass(closer.end());
                }
                None => self.blank_line_before(form.range().end()),
            }
            self.frames.pop();
        }
    }

    /// A comment that is lined up with the code at `offset` counts as a line like `lined_up`.
    fn comments_before(&mut self, offset: TextSize, lined_up: Line) {
        // Worked out once for the whole run of comments.
        let mut next_code = None;
        // The old and the new column of a comment that follows code, and that the next lines may continue.
        let mut remark = None;
        while let Some((comment, rest)) =
            self.comments.split_first().filter(|(next, _)| next.range.start() < offset)
        {
            self.comments = rest;
            let (start, written) = (comment.range.start(), &self.text[comment.range]);
            let old = (comment.kind == CommentKind::Line || self.begins_line(start))
                .then(|| self.scope.whitespace.advance(0, columns::line_before(self.text, start)));
            let is_lined_up =
                old.is_some() && old == *next_code.get_or_insert_with(|| self.indentation_of_code(offset));
            let moves = match comment.kind {
                CommentKind::Line if written.starts_with(";;") => !written.starts_with(";;;"),
                // Emacs sends these to the right margin. Here they only follow the code they were lined up with.
                CommentKind::Line => is_lined_up,
                _ if !written.contains(LINE_ENDS) => true,
                // Code that is commented out moves as a whole, unless that could change a string in it.
                CommentKind::Datum => {
                    self.may_move(comment.range.end() - TextSize::new(1))
                        && written.split(LINE_ENDS).all(|line| line.matches(['"', '|']).count() % 2 == 0)
                }
                _ => false,
            };
            let line = match remark.filter(|(column, _)| Some(*column) == old) {
                _ if !moves => Line::Fixed,
                _ if is_lined_up => lined_up,
                Some((_, new)) if comment.kind == CommentKind::Line => Line::At(new),
                _ => Line::Aside,
            };
            if !self.reach(start, line) {
                remark = old.map(|old| (old, self.place.column));
            } else if let Some(old) = old.filter(|_| moves) {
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
                let indent = frame::shifted(self.scope.whitespace.advance(0, indentation), shift);
                let old = TextRange::at(start, TextSize::of(indentation));
                self.blank_line_before(old.end());
                self.pass(old.end());
                if self.may_move(old.end()) {
                    self.move_line(old, indent);
                }
            }
            start += TextSize::of(line);
        }
    }

    /// The old indentation of the line of the code that ends a run of comments.
    fn indentation_of_code(&self, offset: TextSize) -> Option<u32> {
        let before = columns::line_before(self.text, offset);
        let is_code = usize::from(offset) < self.text.len() && columns::is_indentation(before);
        is_code.then(|| self.scope.whitespace.advance(0, before))
    }

    /// The column for a line that starts here, and that is written in column `old`.
    fn indent(&mut self, line: Line, old: u32) -> u32 {
        let Some(chooser) = self.chooser else { return old };
        if let (Line::At(column), Some(_)) = (line, chooser.written) {
            return column;
        }
        let Some((frame, choice)) = self.frames.last_mut() else { return 0 };
        let choice = choice.get_or_insert_with(|| chooser.choose(frame.node, frame.bracket.column));
        let is_accepted = |column: &u32| {
            let closes =
                line == Line::Closer && [frame.bracket.column, frame.bracket.line_column].contains(column);
            choice
                .others
                .iter()
                .any(|rule| closes || frame.indent(*rule) == *column || frame.indent(*rule) > WIDEST_INDENT)
        };
        let mut written =
            [frame::shifted(old, choice.shift), old].into_iter().filter(|_| line != Line::Element);
        written.find(is_accepted).unwrap_or_else(|| frame.indent(choice.rule))
    }

    fn may_move(&self, offset: TextSize) -> bool {
        (self.scope.wanted)(offset) && !(self.scope.exempt)(offset)
    }

    /// Whether only a line end and indentation lie between what has been passed and `offset`.
    fn begins_line(&self, offset: TextSize) -> bool {
        let before = self.text[TextRange::new(self.at, offset)].trim_end_matches([' ', '\t']);
        before.ends_with(LINE_ENDS) || before.is_empty() && self.at == TextSize::new(0)
    }

    /// Passes the blank space before `offset`. If that begins a line, indents it and returns true.
    fn reach(&mut self, offset: TextSize, line: Line) -> bool {
        self.blank_line_before(offset);
        let begins_line = self.begins_line(offset);
        self.pass(offset);
        if begins_line && line != Line::Fixed && self.may_move(offset) {
            let indent = self.indent(line, self.place.column);
            let old = columns::line_before(self.text, offset);
            self.move_line(TextRange::new(offset - TextSize::of(old), offset), indent);
        }
        begins_line
    }

    fn blank_line_before(&mut self, offset: TextSize) {
        let line = self.scope.blank.take_if(|line| line.end() <= offset);
        if let Some(line) = line.filter(|line| line.start() >= self.at) {
            let indent = self.indent(Line::Element, 0);
            self.set_indent(line, indent);
        }
    }

    fn move_line(&mut self, old: TextRange, indent: u32) {
        if self.set_indent(old, indent) {
            self.place.column = indent;
        }
    }

    fn set_indent(&mut self, old: TextRange, indent: u32) -> bool {
        let (whitespace, written) = (self.scope.whitespace, &self.text[old]);
        let changes = indent <= WIDEST_INDENT
            && (whitespace.advance(0, written) != indent
                || whitespace.tabs.is_some() && whitespace.indentation(indent) != written);
        if changes {
            self.edits.push(TextEdit { range: old, text: whitespace.indentation(indent) });
        }
        changes
    }

    fn pass(&mut self, offset: TextSize) {
        let passed = &self.text[TextRange::new(self.at, offset)];
        if passed.contains(LINE_ENDS) {
            self.place.line += 1;
            self.line_has_datum = false;
        }
        self.place.column = self.scope.whitespace.advance(self.place.column, passed);
        self.at = offset;
    }
}
