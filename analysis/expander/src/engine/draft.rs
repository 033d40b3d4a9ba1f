//! Expands only as much of a file as it takes to know the names at one place.
//!
//! The first pass of each body around that place is whole, so the names are those of a full expansion. The second
//! pass expands the code at the place, and other code only while an allowance lasts.

use scheme_document::{TextRange, TextSize};

use super::{Expander, Form, Handler, Misses};
use crate::model::*;

/// The steps that a draft spends on code which is neither at its place nor asked for.
const SPARE_STEPS: u64 = 3000;
/// How many definitions may be asked for.
const MOST_WANTED: usize = 16;
/// How deep in a macro use a blank is looked for.
const MOST_NESTING: usize = 32;
/// How deep the binders of a built-in form lie, as in `let-values`.
const BINDER_NESTING: usize = 3;
/// The forms that bind nothing until something follows their binders, each with the depth of the list that holds both.
const NEED_VALUES: [(&str, usize); 11] = [
    ("let", 0),
    ("receive", 0),
    ("define-values", 0),
    ("define-macro", 0),
    ("define-macro*", 0),
    ("define-syntax-rule", 0),
    ("syntax-rules", 1),
    ("syntax-case", 1),
    ("with-syntax", 2),
    ("let-syntax", 2),
    ("letrec-syntax", 2),
];

#[derive(Clone, Copy)]
pub(super) struct Focus<'a> {
    text: SourceId,
    offset: TextSize,
    is_wanted: &'a dyn Fn(&Name) -> bool,
    wanted_left: usize,
    steps_left: u64,
}

/// Some deferred code of a body.
pub(super) struct Piece {
    pub(super) code: usize,
    pub(super) gives: Gives,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gives {
    Variable(BindingId),
    Result,
    /// It is a transformer, which is expanded when it is used, or it makes no code.
    Nothing,
}

impl Focus<'_> {
    pub(super) fn offset_in(&self, text: SourceId) -> Option<TextSize> {
        (text == self.text).then_some(self.offset)
    }
    pub(super) fn lies_in(&self, span: Span) -> bool {
        span.source == self.text && span.range.contains_inclusive(self.offset)
    }
}

impl<'a> Expander<'a> {
    pub(crate) fn draft(
        mut self,
        (text, offset): (SourceId, TextSize),
        is_wanted: &'a dyn Fn(&Name) -> bool,
    ) -> Result<Unit, Misses> {
        self.focus =
            Some(Focus { text, offset, is_wanted, wanted_left: MOST_WANTED, steps_left: SPARE_STEPS });
        self.file();
        self.run_previews();
        self.settle_unbound();
        self.settle_arities();
        self.judge_replays()?;
        self.settle_places();
        Ok(self.unit)
    }
    pub(super) fn is_drafting(&self) -> bool {
        self.focus.is_some()
    }

    /// A macro use with a stand-in for the name that is about to be typed, if the draft's place is a blank in it. Only
    /// an operand shows what scope the macro gives that place.
    pub(super) fn with_blank_filled(&mut self, form: &Syntax) -> Option<Syntax> {
        self.filled_within(form, MOST_NESTING)
    }

    /// The same for a built-in form, if the blank is where such forms have their binders.
    pub(super) fn with_binder_filled(&mut self, core: &Form, form: &Syntax) -> Option<Syntax> {
        let (offset, is_named) =
            (self.focus?.offset, form.items().get(1).is_some_and(|it| it.name().is_some()));
        let binders = form.items().get(if is_named && core.name == "let" { 2 } else { 1 });
        let may_bind =
            matches!(core.handler, Handler::Expression(_)) || matches!(core.name, "define" | "define*");
        let is_early = binders.is_none_or(|it| offset <= it.span().range.end());
        (may_bind && is_early).then(|| self.filled_within(form, BINDER_NESTING))?
    }

    /// A built-in form with a stand-in for what must follow the binders that are being typed at the draft's place.
    pub(super) fn with_value_filled(&self, core: &Form, form: &Syntax) -> Option<Syntax> {
        let focus = self.focus.filter(|it| form.is_written() && it.lies_in(form.span()))?;
        let (_, depth) = NEED_VALUES.iter().find(|(name, _)| *name == core.name)?;
        padded(form, &focus, *depth, if *depth == 0 { 2 } else { 1 })
    }

    fn filled_within(&mut self, form: &Syntax, depth: usize) -> Option<Syntax> {
        let focus = self.focus.filter(|it| form.is_written() && it.lies_in(form.span()))?;
        let span = Span { source: focus.text, range: TextRange::empty(focus.offset) };
        let stand_in = Syntax::new(
            Datum::Identifier(Identifier::plain(self.names.get("a blank"))),
            span,
            Origin::Written,
        );
        filled(form, stand_in, depth)
    }

    /// Runs `work` so that it leaves nothing out, as code that a transformer runs must be whole.
    pub(crate) fn without_focus<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(focus) = self.focus.take() else { return work(self) };
        let result = work(self);
        self.focus = Some(focus);
        result
    }

    /// Expands those pieces of a body that the draft has room for.
    pub(super) fn expand_focus(&mut self, pieces: &[Piece], global: bool) {
        let Some(focus) = self.focus else { return };
        let mut sites = pieces.iter().filter_map(|piece| self.deferred.site(piece.code));
        // Code in another text may be what includes the one in focus.
        let may_be_anywhere = self.unit.sources[0] != focus.text && sites.all(|it| it.source != focus.text);
        for piece in pieces {
            if self.deferred.site(piece.code).is_some_and(|site| may_be_anywhere || focus.lies_in(site)) {
                self.force_in_focus(piece.code, global);
            }
        }
        for piece in pieces {
            if self.variable_of(piece).is_some_and(|it| (focus.is_wanted)(&it.name))
                && let Some(focus) = self.focus.as_mut().filter(|it| it.wanted_left > 0)
            {
                focus.wanted_left -= 1;
                self.force(piece.code, global);
            }
        }
        // Each round takes in what the last one mentioned.
        while self.expand_spare(pieces, global, true) {}
        self.expand_spare(pieces, global, false);
    }

    /// The variable that a waiting piece defines.
    fn variable_of(&self, piece: &Piece) -> Option<&Binding> {
        let Gives::Variable(variable) = piece.gives else { return None };
        self.deferred.site(piece.code).and_then(|_| self.unit.binding(variable))
    }

    /// Expands pieces, or only the definitions that are used, while the allowance lasts. Tells whether there was one.
    fn expand_spare(&mut self, pieces: &[Piece], global: bool, only_used: bool) -> bool {
        let is_chosen = |this: &Self, it: &Piece| match only_used {
            true => this.variable_of(it).is_some_and(|it| it.used),
            false => it.gives != Gives::Nothing,
        };
        let mut has_expanded = false;
        for piece in pieces {
            let Some(left) = self.focus.map(|it| it.steps_left).filter(|left| *left > 0) else {
                return false;
            };

            if let Some(left) = self.spend_on_run(piece.code, only_used, left) {
                has_expanded |=
                    self.focus.as_mut().is_some_and(|it| std::mem::replace(&mut it.steps_left, left) > left);
            } else if self.deferred.site(piece.code).is_some_and(|it| fits(it, left))
                && is_chosen(self, piece)
            {
                let before = self.steps;
                self.force(piece.code, global);
                let left = left.saturating_sub(self.steps - before + 1);
                self.focus.iter_mut().for_each(|it| it.steps_left = left);
                has_expanded = true;
            }
        }
        has_expanded
    }
}

/// A piece takes about a step for every few bytes, and one that is far too large has to stay out.
pub(super) fn fits(site: Span, steps_left: u64) -> bool {
    u64::from(u32::from(site.range.len())) <= 16 * steps_left
}

/// A form with `()` at the end of the list that lies so deep around the focus, if that list has this length.
fn padded(form: &Syntax, focus: &Focus, depth: usize, length: usize) -> Option<Syntax> {
    let mut items = form.as_proper()?.to_vec();
    let index = items.iter().rposition(|it| focus.lies_in(it.span()))?;
    match depth.checked_sub(1) {
        Some(depth) => items[index] = padded(&items[index], focus, depth, length)?,
        None if items.len() == length && index + 1 == length => {
            let end = Span { range: TextRange::empty(form.span().range.end()), ..form.span() };
            items.push(Syntax::built_list(Vec::new(), end));
        }
        None => return None,
    }
    Some(Syntax::list(items, None, form.span(), form.origin()))
}

/// A list with an atom put in at its span, in the innermost list there. `None` if it would touch another atom.
fn filled(form: &Syntax, atom: Syntax, depth: usize) -> Option<Syntax> {
    let (mut items, offset) = (form.as_proper()?.to_vec(), atom.span().range.start());
    let range = form.span().range;
    if offset <= range.start() || (offset >= range.end() && form.origin() != Origin::Damaged) {
        return None;
    }
    let index = items.iter().position(|it| offset <= it.span().range.end()).unwrap_or(items.len());
    match items.get(index).filter(|it| it.span().range.start() <= offset) {
        Some(inner) => items[index] = filled(inner, atom, depth.checked_sub(1)?)?,
        None => items.insert(index, atom),
    }
    Some(Syntax::list(items, None, form.span(), form.origin()))
}
