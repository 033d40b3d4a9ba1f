//! Finds the literals that a macro's patterns expect at the place of a draft.
//!
//! Each step of the expansion is looked at, so the patterns of helpers and of later rounds of a recursion count too.
//! Only what comes before the place has to match, since the rest may not be typed yet.

use super::Expander;
use super::calls::last_of;
use crate::model::*;

/// How many data and patterns a draft looks at in all.
const MOST_VISITS: usize = 200_000;
/// How deep in a macro use the place may lie.
const MOST_NESTING: usize = 16;

struct Search<'s> {
    visits: &'s mut usize,
    found: &'s mut Vec<Name>,
}

impl Expander<'_> {
    pub(super) fn note_expected_literals(&mut self, meaning: &Meaning, form: &Syntax) {
        let Some(focus) = self.focus.filter(|it| it.lies_in(self.at.site)) else { return };
        let mut search =
            Search { visits: &mut self.notes.literal_visits, found: &mut self.unit.expected_literals };
        let Some(mut path) = search.path_to(form, &|span| focus.lies_in(span), MOST_NESTING) else { return };
        path.reverse();
        patterns(meaning).into_iter().for_each(|pattern| search.follow(pattern, form, &path));
    }
}

/// Those of a macro's rules, or of the `syntax-case` that its transformer starts with.
fn patterns(meaning: &Meaning) -> Vec<&Pattern> {
    match meaning {
        Meaning::Rules(rules) => rules.rules.iter().map(|it| &it.pattern).collect(),
        Meaning::Transformer(transformer) => {
            if let ExprKind::Lambda(clauses) = &last_of(transformer.code()).kind
                && let [Clause { formals, body, .. }] = &clauses[..]
                && let ExprKind::SyntaxCase(case) = &last_of(body).kind
                && matches!(case.subject.kind, ExprKind::Variable(id) if *formals.required == [id])
            {
                return case.clauses.iter().map(|it| &it.pattern).collect();
            }
            Vec::new()
        }
        _ => Vec::new(),
    }
}

impl Search<'_> {
    fn may_visit(&mut self) -> bool {
        *self.visits += 1;
        *self.visits <= MOST_VISITS
    }

    /// The indices that lead to the atom at the place, innermost first.
    fn path_to(&mut self, form: &Syntax, is_here: &dyn Fn(Span) -> bool, depth: usize) -> Option<Vec<usize>> {
        if !self.may_visit() || (form.is_written() && !is_here(form.span())) {
            return None;
        }
        let Some(list) = form.as_list() else { return form.is_written().then(Vec::new) };
        let depth = depth.checked_sub(1).filter(|_| *self.visits < MOST_VISITS)?;
        list.iter_from(0).enumerate().find_map(|(index, item)| {
            let mut path = self.path_to(item, is_here, depth)?;
            path.push(index);
            Some(path)
        })
    }

    /// Notes the literals that a pattern can have at the end of a path into a form.
    fn follow(&mut self, pattern: &Pattern, form: &Syntax, path: &[usize]) {
        let (Pattern::List(sequence), [index, path @ ..]) = (pattern, path) else {
            let literal = spelling(pattern).filter(|it| path.is_empty() && !self.found.contains(it));
            return self.found.extend(literal);
        };
        let (Sequence { before, repeated, after, .. }, items) = (&**sequence, form.items());
        let (Some(earlier), Some(item)) = (items.get(..*index), items.get(*index)) else { return };
        if !self.all_fit(before, earlier) {
            return;
        } else if let Some(next) = before.get(*index) {
            return self.follow(next, item, path);
        }
        let (Some((repeated, _)), earlier) = (repeated, &earlier[before.len()..]) else { return };
        let repeats = earlier.iter().take_while(|it| self.fits(repeated, it, MOST_NESTING)).count();
        if repeats == earlier.len() {
            self.follow(repeated, item, path);
        }
        for (passed, next) in after.iter().enumerate() {
            let start = earlier.len().checked_sub(passed).filter(|start| *start <= repeats);
            if start.is_some_and(|start| self.all_fit(after, &earlier[start..])) {
                self.follow(next, item, path);
            }
        }
    }

    fn all_fit(&mut self, patterns: &[Pattern], forms: &[Syntax]) -> bool {
        patterns.iter().zip(forms).all(|(pattern, form)| self.fits(pattern, form, MOST_NESTING))
    }

    /// Whether a form may match, judged by its spelling and by the start of each list.
    fn fits(&mut self, pattern: &Pattern, form: &Syntax, depth: usize) -> bool {
        self.may_visit()
            && match (pattern, form.as_proper()) {
                (Pattern::Literal(it) | Pattern::Label(it), _) => it.name() == form.name(),
                (Pattern::Atom(it), _) => {
                    form.weight() == 1 && fingerprint(it.datum()) == fingerprint(form.datum())
                }
                (Pattern::List(sequence), Some(items)) if depth > 0 => {
                    let (least, is_open) = (
                        sequence.before.len() + sequence.after.len(),
                        sequence.repeated.is_some() || sequence.tail.is_some(),
                    );
                    (items.len() == least || (items.len() > least && is_open))
                        && sequence.before.iter().zip(items).all(|(it, item)| self.fits(it, item, depth - 1))
                }
                (Pattern::List(_), _) => form.as_list().is_some(),
                _ => true,
            }
    }
}

fn spelling(pattern: &Pattern) -> Option<Name> {
    match pattern {
        Pattern::Literal(it) | Pattern::Label(it) => it.name().cloned(),
        Pattern::Atom(it) => it.as_keyword().map(|name| Name::new(&format!("#:{name}"))),
        _ => None,
    }
}
