//! The formatter. It changes the indentation of lines and nothing else.

mod frame;
mod pass;
mod style;

pub(crate) use frame::BODY_INDENT;
pub use style::{IndentStyle, UnknownIndentStyle};

use crate::columns::{self, LINE_ENDS};
use crate::{Node, SyntaxTree, TextEdit, TextRange, TextSize, shape};

/// Indents a text as Emacs's `scheme-mode` does.
///
/// ```
/// use scheme_document::{Formatter, IndentStyle, Lexis, SyntaxTree, TextEdit};
///
/// let tree = SyntaxTree::parse("(repeat 3\n(list 1\n2))", Lexis::default());
/// let formatter = Formatter::new(&tree).with_styles(|head| (head.text() == "repeat").then_some(IndentStyle::Body(1)));
/// assert_eq!(TextEdit::apply(tree.text(), &formatter.document()).unwrap(), "(repeat 3\n  (list 1\n        2))");
/// ```
pub struct Formatter<'t> {
    tree: &'t SyntaxTree,
    styles: Box<dyn Fn(Node<'t>) -> Option<IndentStyle> + 't>,
}

impl<'t> Formatter<'t> {
    /// A formatter that knows the [standard styles](IndentStyle::standard).
    pub fn new(tree: &'t SyntaxTree) -> Formatter<'t> {
        Formatter { tree, styles: Box::new(|_| None) }
    }

    /// Asks `styles` about the symbol at the head of each form first. `None` leaves the standard style.
    #[must_use]
    pub fn with_styles(self, styles: impl Fn(Node<'t>) -> Option<IndentStyle> + 't) -> Formatter<'t> {
        Formatter { styles: Box::new(styles), ..self }
    }

    /// The edits that indent the whole text, in order. A top-level form with a syntax error is left as it is.
    pub fn document(&self) -> Vec<TextEdit> {
        self.range(self.tree.root().range())
    }

    /// The same for the lines that `range` touches. They line up with the other lines as those are now.
    pub fn range(&self, range: TextRange) -> Vec<TextEdit> {
        let text = self.tree.text();
        let last = if range.is_empty() { range.end() } else { range.end() - TextSize::new(1) };
        let lines = line_at(text, range.start()).cover(line_at(text, last));
        let spoiled = spoiled(self.tree);
        let may_move = |offset| lines.contains(offset) && !spoiled.iter().any(|form| form.contains(offset));
        let edits = pass::run(self.tree, &self.styles, &may_move, None);
        // Indentation guides the reading of an unbalanced text, so new indentation could change it.
        let is_safe = |text| shape::marks(&self.tree.reread(text)).eq(shape::marks(self.tree));
        if edits.is_empty() || TextEdit::apply(text, &edits).is_some_and(is_safe) {
            edits
        } else {
            Vec::new()
        }
    }

    /// The edit that indents the line at `offset` after Enter was pressed. The line may be blank and its form
    /// half-typed. There is none if the line is right already, or starts inside a string or a comment.
    pub fn line(&self, offset: TextSize) -> Option<TextEdit> {
        let line = line_at(self.tree.text(), offset);
        if let Some(indentation) = self.doubtful_indentation(line) {
            let above = self.tree.reread(&self.tree.text()[TextRange::up_to(indentation.end())]);
            let styles = |head: Node<'_>| (self.styles)(self.tree.node_at(head.range().start()));
            return pass::run(&above, &styles, &|_| false, Some(indentation)).into_iter().next();
        }
        let blank = columns::is_indentation(&self.tree.text()[line]).then_some(line);
        pass::run(self.tree, &self.styles, &|offset| line.contains(offset), blank).into_iter().next()
    }

    /// The blank space before a datum that Enter has cut off from the line above, in an unbalanced text. The reader
    /// has judged the datum's nesting by that very space, so only the text above can tell where it belongs.
    fn doubtful_indentation(&self, line: TextRange) -> Option<TextRange> {
        let text = self.tree.text();
        let start = line.end() - TextSize::of(text[line].trim_start_matches([' ', '\t']));
        let above = line_at(text, line.start().checked_sub(1.into())?);
        let is_datum = start < line.end() && self.tree.node_at(start).range().start() == start;
        (is_datum && !self.tree.errors().is_empty() && !columns::is_indentation(&text[above]))
            .then(|| TextRange::new(line.start(), start))
    }

    /// The first syntax error that keeps lines of a range from being indented.
    pub fn obstacle(&self, range: TextRange) -> Option<&'t crate::SyntaxError> {
        let mut errors = self.tree.errors().iter().zip(spoiled(self.tree));
        errors.find(|(_, form)| form.intersect(range).is_some()).map(|(error, _)| error)
    }
}

/// The line around any offset, without its line end.
fn line_at(text: &str, offset: TextSize) -> TextRange {
    let mut at = usize::from(offset).min(text.len());
    while !text.is_char_boundary(at) || text[..at].ends_with('\r') && text[at..].starts_with('\n') {
        at -= 1;
    }
    let after = text[at..].split(LINE_ENDS).next().unwrap_or_default();
    let at = TextSize::new(at as u32);
    TextRange::new(at - TextSize::of(columns::line_before(text, at)), at + TextSize::of(after))
}

/// The stretches of top-level forms that have an error.
fn spoiled(tree: &SyntaxTree) -> Vec<TextRange> {
    let stretches = tree.errors().iter().map(|error| {
        let forms = tree
            .root()
            .children()
            .take_while(|form| form.range().start() < error.range.end())
            .map(Node::range);
        let hit = forms.clone().filter(|form| form.end() > error.range.start()).reduce(TextRange::cover);
        // A stray bracket is the end of something that lost its start, or was ended early.
        let at_margin = |form: &TextRange| {
            form.start() == 0.into() || tree.text()[..form.start().into()].ends_with(LINE_ENDS)
        };
        hit.or_else(|| forms.filter(at_margin).last()).unwrap_or_default().cover(error.range)
    });
    stretches.collect()
}
