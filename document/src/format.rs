//! The formatter. It changes the indentation of lines, and on request the blank space at their ends.

mod accepted;
mod choice;
mod frame;
mod habits;
mod pass;
mod style;
mod survey;
mod whitespace;

use choice::{Advice, Chooser};
use frame::Frame;
use habits::Habits;
use pass::Scope;
pub use style::{IndentStyle, Layout, UnknownIndentStyle};
use survey::Survey;
pub use whitespace::Whitespace;

use crate::columns::{self, LINE_ENDS};
use crate::{Node, SyntaxTree, TextEdit, TextRange, TextSize, shape};

/// Indents a text as Emacs's `scheme-mode` does, or in [another layout](Self::with_layout).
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
    layout: Layout,
    styles: Styles<'t>,
    declared: Names<'t>,
    required: Styles<'t>,
    exempt: Vec<TextRange>,
    whitespace: Whitespace,
}

type Styles<'t> = Box<dyn Fn(Node<'t>) -> Option<IndentStyle> + 't>;
type Names<'t> = Box<dyn Fn(&str) -> Option<IndentStyle> + 't>;

impl<'t> Formatter<'t> {
    /// A formatter that knows the [standard styles](IndentStyle::standard).
    pub fn new(tree: &'t SyntaxTree) -> Formatter<'t> {
        Formatter {
            tree,
            layout: Layout::Emacs,
            styles: Box::new(|_| None),
            declared: Box::new(|_| None),
            required: Box::new(|_| None),
            exempt: Vec::new(),
            whitespace: Whitespace::default(),
        }
    }

    /// Takes another layout than that of Emacs.
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Formatter<'t> {
        Formatter { layout, ..self }
    }

    /// Asks `styles` about the symbol at the head of each form first. `None` leaves the standard style.
    /// In [`Layout::Keep`] this is a convention, which yields to what the text does.
    #[must_use]
    pub fn with_styles(self, styles: impl Fn(Node<'t>) -> Option<IndentStyle> + 't) -> Formatter<'t> {
        Formatter { styles: Box::new(styles), ..self }
    }

    /// The styles that a project declares for names. They yield only to a form's own lines, in [`Layout::Keep`].
    /// [`Layout::Emacs`] ignores them.
    #[must_use]
    pub fn with_declared_styles(self, styles: impl Fn(&str) -> Option<IndentStyle> + 't) -> Formatter<'t> {
        Formatter { declared: Box::new(styles), ..self }
    }

    /// The styles that hold in every layout, however a form is written.
    #[must_use]
    pub fn with_required_styles(
        self,
        styles: impl Fn(Node<'t>) -> Option<IndentStyle> + 't,
    ) -> Formatter<'t> {
        Formatter { required: Box::new(styles), ..self }
    }

    /// Leaves the lines that start in these ranges as they are.
    #[must_use]
    pub fn without(self, exempt: Vec<TextRange>) -> Formatter<'t> {
        Formatter { exempt, ..self }
    }

    /// Also sets tabs, and trims blank space.
    #[must_use]
    pub fn with_whitespace(self, whitespace: Whitespace) -> Formatter<'t> {
        Formatter { whitespace, ..self }
    }

    /// The edits that indent the whole text, in order. A top-level form with a syntax error is left as it is.
    /// Outside [`Layout::Emacs`], a bad token in a library spoils only the definition that it is in.
    pub fn document(&self) -> Vec<TextEdit> {
        self.range(self.tree.root().range())
    }

    /// The same for the lines that `range` touches. They line up with the other lines as those are now.
    pub fn range(&self, range: TextRange) -> Vec<TextEdit> {
        let text = self.tree.text();
        let last = if range.is_empty() { range.end() } else { range.end() - TextSize::new(1) };
        let lines = line_at(text, range.start()).cover(line_at(text, last));
        let exempt = self.exemption(self.spoiled());
        let wanted = |offset| lines.contains(offset);
        let indents =
            self.run(self.tree, &|head| self.advice(head), self.scope(&wanted, &exempt, None), &exempt);
        // A range that reaches the end of the text takes in the empty line there.
        let may_trim = |offset| lines.cover(range).contains_inclusive(offset) && !exempt(offset);
        let trims = self.whitespace.trim(self.tree, &may_trim);
        let mut all = [&indents[..], &trims].concat();
        all.sort_by_key(|edit| edit.range.start());
        // Indentation guides the reading of an unbalanced text, so new indentation could change it.
        let is_safe = |text| shape::marks(&self.tree.reread(text)).eq(shape::marks(self.tree));
        let mut attempts = [all].into_iter().chain((!trims.is_empty()).then_some(indents));
        attempts
            .find(|edits| edits.is_empty() || TextEdit::apply(text, edits).is_some_and(is_safe))
            .unwrap_or_default()
    }

    /// The edit that indents the line at `offset` after Enter was pressed. The line may be blank and its form
    /// half-typed. There is none if the line is right already, or starts inside a string or a comment.
    pub fn line(&self, offset: TextSize) -> Option<TextEdit> {
        let line = line_at(self.tree.text(), offset);
        let (is_new, exempt) = (|offset| line.contains(offset), self.exemption(Vec::new()));
        let is_unchosen = |offset| is_new(offset) || exempt(offset);
        if self.exempt.iter().any(|form| form.contains(line.start())) {
            return None;
        }
        if let Some(indentation) = self.doubtful_indentation(line) {
            let above = self.tree.reread(&self.tree.text()[TextRange::up_to(indentation.end())]);
            let advice = |head: Node<'_>| self.advice(self.tree.node_at(head.range().start()));
            let scope = self.scope(&|_| false, &exempt, Some(indentation));
            return self.run(&above, &advice, scope, &is_unchosen).into_iter().next();
        }
        let blank = columns::is_indentation(&self.tree.text()[line]).then_some(line);
        let scope = Scope { is_typed: true, ..self.scope(&is_new, &exempt, blank) };
        self.run(self.tree, &|head| self.advice(head), scope, &is_unchosen).into_iter().next()
    }

    /// Indents code that is to be added to the text, as the text would have it, from column 0 and with spaces.
    /// The caller's styles are asked about a head where the text has one of that spelling.
    pub fn new_code(&self, code: &str) -> String {
        let tree = self.tree.reread(code);
        let advice = |head: Node<'_>| {
            let namesake = self.tree.nodes().filter_map(survey::head).find(|it| it.text() == head.text());
            let declared = || Advice { declared: (self.declared)(head.text()), ..Advice::default() };
            namesake.map_or_else(declared, |it| self.advice(it))
        };
        let scope = Scope { whitespace: Whitespace::default(), ..self.scope(&|_| true, &|_| false, None) };
        let written = (self.layout == Layout::Keep).then(|| {
            let own = pass::survey(self.tree, &self.exemption(Vec::new()), self.whitespace);
            (pass::survey(&tree, &|_| true, scope.whitespace), Habits::of(self.tree, &own))
        });
        let chooser = Chooser { layout: self.layout, advice: &advice, written: written.as_ref() };
        TextEdit::apply(code, &pass::run(&tree, &chooser, scope)).unwrap_or_else(|| code.into())
    }

    /// Indents `tree`, which is the text or a first part of it. The `unchosen` lines tell nothing of its layout.
    fn run<'u>(
        &self,
        tree: &'u SyntaxTree,
        advice: &dyn Fn(Node<'u>) -> Advice,
        scope: Scope<'_>,
        unchosen: &dyn Fn(TextSize) -> bool,
    ) -> Vec<TextEdit> {
        let written = (self.layout == Layout::Keep).then(|| {
            let survey = |tree| pass::survey(tree, unchosen, self.whitespace);
            let whole = survey(self.tree);
            let habits = Habits::of(self.tree, &whole);
            (if std::ptr::eq(tree, self.tree) { whole } else { survey(tree) }, habits)
        });
        pass::run(tree, &Chooser { layout: self.layout, advice, written: written.as_ref() }, scope)
    }

    fn scope<'a>(
        &self,
        wanted: &'a dyn Fn(TextSize) -> bool,
        exempt: &'a dyn Fn(TextSize) -> bool,
        blank: Option<TextRange>,
    ) -> Scope<'a> {
        Scope { wanted, exempt, blank, is_typed: false, whitespace: self.whitespace }
    }

    fn advice(&self, head: Node<'t>) -> Advice {
        let declared = head.symbol().and_then(|name| (self.declared)(&name));
        Advice { required: (self.required)(head), declared, known: (self.styles)(head) }
    }

    /// Whether an offset lies in one of `ranges`, or in one that the caller has exempted.
    fn exemption(&self, mut ranges: Vec<TextRange>) -> impl Fn(TextSize) -> bool + use<> {
        ranges.extend(&self.exempt);
        ranges.sort_by_key(|range| range.start());
        ranges.dedup_by(|next, last| {
            let overlaps = next.start() < last.end();
            *last = if overlaps { last.cover(*next) } else { *last };
            overlaps
        });
        move |offset| {
            ranges.get(ranges.partition_point(|it| it.end() <= offset)).is_some_and(|it| it.contains(offset))
        }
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
        let mut errors = self.tree.errors().iter().zip(self.spoiled());
        errors.find(|(_, form)| form.intersect(range).is_some()).map(|(error, _)| error)
    }

    /// The stretch that each error keeps from being indented.
    fn spoiled(&self) -> Vec<TextRange> {
        let narrow = |error| around_token(self.tree, error).filter(|_| self.layout != Layout::Emacs);
        self.tree
            .errors()
            .iter()
            .map(|it| narrow(it.range).unwrap_or_else(|| top_level(self.tree, it.range)))
            .collect()
    }
}

/// Says where a text would start a new line in one of its forms.
pub(crate) struct NewLines((Survey, Habits));

impl NewLines {
    pub(crate) fn of(tree: &SyntaxTree) -> NewLines {
        let survey = pass::survey(tree, &|_| false, Whitespace::default());
        let habits = Habits::of(tree, &survey);
        NewLines((survey, habits))
    }

    /// The column of a line after the last element of a form.
    pub(crate) fn column(&self, form: Node<'_>) -> u32 {
        let (survey, _) = &self.0;
        let mut frame = Frame::new(form, survey.bracket(form));
        form.children()
            .map(|child| survey.spot(child))
            .for_each(|spot| frame.add(spot.place, spot.begins_line));
        let chooser =
            Chooser { layout: Layout::Keep, advice: &|_| Advice::default(), written: Some(&self.0) };
        frame.indent(chooser.choose(form, frame.bracket.column).rule)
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

/// The definition or other outermost form of a library that holds a bad token. A fault in the brackets has none, as it
/// leaves all nesting in doubt.
fn around_token(tree: &SyntaxTree, error: TextRange) -> Option<TextRange> {
    let token = tree.node_at(error.start());
    let mut path: Vec<Node> = std::iter::once(token).chain(token.ancestors()).collect();
    path.pop();
    let is_sure =
        token.is_atom() && token.range().contains_range(error) && path.iter().all(|it| it.is_closed());
    let holds_others = |form: &&Node| accepted::is_library(**form) || form.head().as_deref() == Some("begin");
    path.iter().rev().find(|form| !holds_others(form)).filter(|_| is_sure).map(|form| form.range())
}

/// The stretch of the top-level forms that have an error.
fn top_level(tree: &SyntaxTree, error: TextRange) -> TextRange {
    let forms = tree.root().children().take_while(|form| form.range().start() < error.end()).map(Node::range);
    let hit = forms.clone().filter(|form| form.end() > error.start()).reduce(TextRange::cover);
    // A stray bracket is the end of something that lost its start, or was ended early.
    let at_margin = |form: &TextRange| {
        form.start() == 0.into() || tree.text()[..form.start().into()].ends_with(LINE_ENDS)
    };
    hit.or_else(|| forms.filter(at_margin).last()).unwrap_or_default().cover(error)
}
