//! Salvages navigation in code whose meaning is not known: the operands of a macro that was not
//! expanded, and templates. Both are read as if they were code, and nothing in them is reported.

use super::{Body, BodyKind, Expander};
use crate::meaning::Meaning;
use crate::syntax::{Datum, Origin, Syntax};
use crate::tree::{Expr, ExprKind};
use crate::{BindingKind, Evidence};

/// What is read once all definitions are known, each form in its scope.
#[derive(Default)]
pub(super) struct Previews {
    templates: Vec<(Syntax, u32, Evidence)>,
    literals: Vec<(Syntax, u32)>,
    running: bool,
}

impl Expander<'_> {
    /// Reads forms as a body that may be no such thing.
    pub(crate) fn guess(&mut self, forms: &[Syntax], scope: u32) -> Expr {
        let found = self.nested(|this| {
            this.at.evidence = Evidence::Guess;
            this.loose_body(forms, scope)
        });
        let name = self.names.get("code that was not expanded");
        self.node(ExprKind::Unknown(name, [found].into()))
    }

    /// A use of a macro that was not expanded.
    pub(crate) fn unknown_use(&mut self, form: &Syntax, scope: u32) -> Expr {
        if self.is_certain() {
            self.lints.obscure(scope);
        }
        let name = form.head().unwrap_or(form).name().map_or("a macro", |name| name);
        if self.must_stop() || (!form.is_written() && self.is_out_of_steps()) {
            return self.unknown(name);
        }
        let operands = self
            .completed_use(form, scope)
            .map_or_else(|| form.parts().skip(1).cloned().collect(), |output| vec![output]);
        let mut inner = scope;
        if let Some(header) =
            guessed_definition(form).and(operands.first()).filter(|it| it.as_list().is_some())
        {
            inner = self.local_scope(scope);
            self.nested(|this| {
                this.at.evidence = Evidence::Guess;
                for parameter in
                    header.parts().skip(1).map(|it| it.head().unwrap_or(it)).filter(|it| it.name().is_some())
                {
                    this.bind(parameter, inner, BindingKind::Parameter, Meaning::Variable(None));
                }
            });
        }
        let mut expr = self.guess(&operands, inner);
        if let ExprKind::Unknown(label, _) = &mut expr.kind {
            *label = self.names.get(name);
        }
        expr
    }

    /// What a use that fits no rule of its macro would give if it had a few more operands.
    fn completed_use(&mut self, form: &Syntax, scope: u32) -> Option<Syntax> {
        const MOST_MISSING: usize = 3;
        let mut items = form.as_proper().filter(|_| self.is_certain() && form.is_written())?.to_vec();
        let keyword = self.resolve(items.first()?, scope)?;
        let Meaning::Rules(rules) = self.meaning(keyword) else { return None };
        let output = (0..=MOST_MISSING).find_map(|missing| {
            let padded = Syntax::list(items.clone(), None, form.span(), Origin::Built);
            items.push(Syntax::built(Datum::Error, form.span()));
            self.nested(|this| {
                this.start_allowance(form, scope);
                this.apply_rules(&rules.rules, rules.scope, &padded, scope)
                    .ok()
                    .map(|output| (missing, output))
            })
        });
        // A use that fits as it is has failed further on.
        output.filter(|(missing, _)| *missing > 0).map(|(_, output)| output)
    }

    /// Takes a form such as `(define-thing name ...)`, whose keyword is not known, to define that name.
    pub(super) fn guess_definition(&mut self, form: &Syntax, scope: u32, body: &Body) {
        let Some(name) = guessed_definition(form) else { return };
        self.lints.suspect_definitions(body.scope);
        if let (Some(identifier), None) = (name.as_identifier(), self.resolve(name, scope)) {
            let binding = self.nested(|this| {
                this.at.evidence = Evidence::Guess;
                this.declare(name, body.scope, BindingKind::Unknown, Meaning::Unknown)
            });
            self.unit.scopes.bind(body.scope, identifier.key(), &identifier.name, binding);
        }
    }

    /// Notes a template, to be read as code once all definitions are known.
    pub(crate) fn preview_later(&mut self, template: &Syntax, scope: u32) {
        self.read_later(template, scope, Evidence::Template);
    }

    /// Notes operands that a macro leaves out, so that the names in them can be followed and renamed.
    pub(crate) fn guess_at_end(&mut self, operands: Vec<Syntax>, scope: u32) {
        self.previews.templates.extend(operands.into_iter().map(|it| (it, scope, Evidence::Guess)));
    }

    /// Notes quoted data in a transformer, which are probably code.
    pub(crate) fn preview_data_later(&mut self, data: &Syntax, scope: u32) {
        if self.is_certain() && self.is_written_here(data) {
            self.read_later(data, scope, Evidence::Guess);
        }
    }

    /// A call such as `(rename 'name)` in a transformer probably makes an identifier.
    pub(super) fn note_renaming(&mut self, call: &[Expr], scope: u32) {
        if let [Expr { kind: ExprKind::Variable(callee), .. }, Expr { kind: ExprKind::Constant(symbol), .. }] =
            call
            && symbol.0.name().is_some()
            && self.unit.binding(*callee).is_some_and(|it| it.kind == BindingKind::Parameter)
        {
            self.preview_data_later(&symbol.0, scope);
        }
    }

    fn read_later(&mut self, template: &Syntax, scope: u32, evidence: Evidence) {
        // The transformer's own variables are gone by the time that its output runs.
        let outside = || self.unit.scopes.chain(scope).find(|scope| self.unit.scopes[*scope].global);
        let scope = self.at.home.or_else(outside).unwrap_or(scope);
        match self.previews.running {
            true => self.mention_all(template, scope),
            false => self.previews.templates.push((template.clone(), scope, evidence)),
        }
    }

    /// Notes a macro's literal, whose definition may come later.
    pub(crate) fn mention_later(&mut self, literal: &Syntax, scope: u32) {
        if self.is_own(literal.span()) {
            self.previews.literals.push((literal.clone(), self.at.home.unwrap_or(scope)));
        }
    }

    /// Whether a template is being read as code.
    pub(crate) fn is_previewing(&self) -> bool {
        self.previews.running
    }

    pub(super) fn run_previews(&mut self) {
        self.trace = None;
        self.previews.running = true;
        self.nested(|this| {
            for (template, scope, evidence) in std::mem::take(&mut this.previews.templates) {
                this.at.evidence = evidence;
                if this.focus.is_none_or(|focus| focus.lies_in(template.span())) {
                    this.loose_body(&[template], scope);
                }
            }
            this.at.evidence = Evidence::Template;
            for (literal, scope) in std::mem::take(&mut this.previews.literals) {
                this.mention(&literal, scope, crate::Role::Read);
            }
        });
    }

    /// Guesses that each identifier in a form means the name in scope.
    pub(crate) fn mention_all(&mut self, form: &Syntax, scope: u32) {
        self.nested(|this| {
            this.at.evidence = Evidence::Guess;
            let mut forms = vec![form];
            while let Some(form) = forms.pop() {
                this.mention(form, scope, crate::Role::Read);
                forms.extend(form.parts());
            }
        });
    }

    fn loose_body(&mut self, forms: &[Syntax], scope: u32) -> Expr {
        let mut body = Body::new(self.local_scope(scope), BodyKind::Loose);
        self.scan_all(forms, body.scope, &mut body);
        let statements = self.complete(body);
        self.block(statements)
    }
}

fn guessed_definition(form: &Syntax) -> Option<&Syntax> {
    let [keyword, target, ..] = form.items() else { return None };
    let is_definer =
        keyword.name().is_some_and(|name| name.starts_with("def") && !name.starts_with("default"));
    Some(target.head().unwrap_or(target)).filter(|name| is_definer && name.name().is_some())
}
