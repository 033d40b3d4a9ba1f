//! Compiles templates.

use rustc_hash::FxHashMap;

use super::{Engine, Vocabulary};
use crate::model::{
    BindingId, Datum, Element, Expr, Place, Scope, Syntax, SyntaxTemplate, Template, with_stack,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quoting {
    Syntax,
    Quasisyntax,
}

/// The variables in `first` take the first slots, whether or not the template uses them.
pub(crate) fn compile_template(
    expander: &mut impl Engine,
    form: &Syntax,
    quoting: Quoting,
    words: Vocabulary<'_>,
    first: &[BindingId],
    scope: Scope,
) -> SyntaxTemplate {
    let (variables, slots) = (first.iter().copied().zip(0..).collect(), first.len());
    let (ellipses, holes, escaped, has_own_names) = Default::default();
    let mut compiler =
        Compiler { expander, words, scope, variables, slots, ellipses, holes, escaped, has_own_names };
    let template = compiler.template(form, (quoting == Quoting::Quasisyntax).then_some(0));
    let Compiler { variables, slots, holes, has_own_names, .. } = compiler;
    if has_own_names {
        expander.preview_later(form, scope);
    }
    let mut variables: Box<[(BindingId, usize)]> = variables.into_iter().collect();
    variables.sort_unstable_by_key(|(_, slot)| *slot);
    SyntaxTemplate { template, scope: expander.scope_id(scope), variables, slots, holes: holes.into() }
}

struct Compiler<'c, E> {
    expander: &'c mut E,
    words: Vocabulary<'c>,
    scope: Scope,
    variables: FxHashMap<BindingId, usize>,
    slots: usize,
    /// The slots that each enclosing ellipsis steps through, outermost first.
    ellipses: Vec<Vec<(usize, usize)>>,
    holes: Vec<Expr>,
    /// Inside `(... template)`.
    escaped: bool,
    /// Whether it introduces a name that is written in this unit.
    has_own_names: bool,
}

/// How many `quasisyntax` forms deep a place is, within the outermost one. `None` in plain `syntax`.
type Level = Option<usize>;

impl<E: Engine> Compiler<'_, E> {
    fn template(&mut self, form: &Syntax, level: Level) -> Template {
        with_stack(|| match form.datum() {
            Datum::Identifier(_) => self.identifier(form),
            Datum::List(list) => self.list(form, list.items(), list.tail(), level),
            Datum::Vector(items) => match self.elements(items, level) {
                elements if is_unchanged(&elements, items) => Template::Constant(form.clone()),
                elements => Template::Vector(elements.into(), Place(form.span())),
            },
            Datum::Box(content) => Template::Box(Box::new(self.template(content, level)), Place(form.span())),
            _ => Template::Constant(form.clone()),
        })
    }

    fn identifier(&mut self, form: &Syntax) -> Template {
        let Some((variable, depth)) = self.expander.pattern_variable(form, self.scope) else {
            self.has_own_names |= self.expander.is_own_text(form);
            return Template::Constant(form.clone());
        };

        let Some(outermost) = self.ellipses.len().checked_sub(depth) else {
            let name = form.name().map_or("", |name| name);
            self.expander
                .invalid(form, format!("`{name}` matches a sequence, so it needs another `...` after it"));
            return Template::Constant(form.clone());
        };
        let mut slot = *self.variables.entry(variable).or_insert(self.slots);
        self.slots = self.slots.max(slot + 1);
        for steps in &mut self.ellipses[outermost..] {
            slot = steps.iter().find(|(from, _)| *from == slot).map(|(_, to)| *to).unwrap_or_else(|| {
                steps.push((slot, self.slots));
                self.slots += 1;
                self.slots - 1
            });
        }
        Template::Slot(slot)
    }

    fn list(&mut self, form: &Syntax, items: &[Syntax], tail: Option<&Syntax>, mut level: Level) -> Template {
        match (items, tail, level) {
            ([escape, inner], None, _) if self.is_ellipsis(escape) => {
                self.escaped = true;
                let template = self.template(inner, level);
                self.escaped = false;
                return template;
            }
            ([head, value], None, Some(0)) if self.is(head, "unsyntax") => {
                return Template::Hole(self.hole(value));
            }
            ([head, ..], None, Some(depth)) => {
                if self.is(head, "quasisyntax") {
                    level = Some(depth + 1);
                } else if depth > 0 && (self.is(head, "unsyntax") || self.is(head, "unsyntax-splicing")) {
                    level = Some(depth - 1);
                }
            }
            _ => {}
        }
        // `(a . #,b)` reads as `(a unsyntax b)`.
        let (own, end) = match items {
            [own @ .., head, value]
                if level == Some(0) && tail.is_none() && !own.is_empty() && self.is(head, "unsyntax") =>
            {
                (own, Some(value))
            }
            _ => (items, None),
        };
        let elements = self.elements(own, level);
        let last = match end {
            Some(value) => Some(Template::Hole(self.hole(value))),
            None => tail.map(|tail| self.template(tail, level)),
        };
        if is_unchanged(&elements, items)
            && last.as_ref().zip(tail).is_none_or(|(last, tail)| is_constant(last, tail))
        {
            return Template::Constant(form.clone());
        }
        Template::List(elements.into(), last.map(Box::new), Place(form.span()))
    }

    fn elements(&mut self, mut items: &[Syntax], level: Level) -> Vec<Element> {
        let mut elements = Vec::with_capacity(items.len());
        while let [item, rest @ ..] = items {
            let ellipses = rest.iter().take_while(|next| self.is_ellipsis(next)).count();
            items = &rest[ellipses..];
            let outer = self.ellipses.len();
            self.ellipses.resize_with(outer + ellipses, Vec::new);
            match item.as_proper().filter(|_| level == Some(0)) {
                Some([head, values @ ..]) if self.is(head, "unsyntax-splicing") => {
                    elements.extend(values.iter().map(|value| Element::Splice(self.hole(value))));
                }
                Some([head, values @ ..]) if self.is(head, "unsyntax") => {
                    elements
                        .extend(values.iter().map(|value| Element::One(Template::Hole(self.hole(value)))));
                }
                _ => elements.push(Element::One(self.template(item, level))),
            }
            for steps in self.ellipses.split_off(outer).into_iter().rev() {
                if steps.is_empty() {
                    self.expander.invalid(
                        item,
                        "this is followed by `...`, but no pattern variable in it matches a sequence",
                    );
                } else if let Some(element) = elements.pop() {
                    elements.push(Element::Repeat(Box::new(element), steps.into()));
                }
            }
        }
        elements
    }

    fn hole(&mut self, value: &Syntax) -> usize {
        self.holes.push(self.expander.expr(value, self.scope));
        self.holes.len() - 1
    }

    fn is(&mut self, form: &Syntax, keyword: &str) -> bool {
        self.expander.is_keyword(form, self.scope, keyword)
    }

    fn is_ellipsis(&mut self, form: &Syntax) -> bool {
        !self.escaped && self.words.is_ellipsis(self.expander, form, self.scope)
    }
}

fn is_unchanged(elements: &[Element], items: &[Syntax]) -> bool {
    let same = |(element, item): (&Element, &Syntax)| matches!(element, Element::One(template) if is_constant(template, item));
    elements.len() == items.len() && elements.iter().zip(items).all(same)
}

fn is_constant(template: &Template, form: &Syntax) -> bool {
    matches!(template, Template::Constant(constant) if constant.is_same(form))
}
