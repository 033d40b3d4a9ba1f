//! Salvages navigation in code whose meaning is not known: the operands of a macro that was not
//! expanded, and templates. Both are read as if they were code, and nothing in them is reported.

use scheme_library_index::Requirement;

use super::{At, Body, BodyKind, Expander, Use};
use crate::macros::apply_rules;
use crate::model::*;

/// What is read once all definitions are known, each form in its scope.
#[derive(Default)]
pub(super) struct Previews {
    pub(super) waiting: Vec<Preview>,
    running: bool,
}

pub(super) struct Preview {
    form: Syntax,
    scope: Scope,
    /// `None` for a macro's literal.
    evidence: Option<Evidence>,
    marks: u64,
}

impl Expander<'_> {
    /// Reads forms as a body that may be no such thing.
    pub(crate) fn guess(&mut self, forms: &[Syntax], scope: Scope) -> Expr {
        let found = self.nested(|this| {
            this.at.evidence = Evidence::Guess;
            this.loose_body(forms, scope)
        });
        self.unknown_around("code that was not expanded", vec![found])
    }

    /// A use of a macro that was not expanded.
    pub(crate) fn unknown_use(&mut self, form: &Syntax, scope: Scope) -> Expr {
        if self.is_certain() {
            self.obscure(scope);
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
                    this.bind(parameter, inner, BindingKind::Parameter);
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
    fn completed_use(&mut self, form: &Syntax, scope: Scope) -> Option<Syntax> {
        const MOST_MISSING: usize = 3;
        let mut items = form.as_proper().filter(|_| self.is_certain() && form.is_written())?.to_vec();
        let keyword = self.resolve(items.first()?, scope)?;
        let Meaning::Rules(rules) = self.meaning(keyword) else { return None };
        let output = (0..=MOST_MISSING).find_map(|missing| {
            let padded = Syntax::list(items.clone(), None, form.span(), Origin::Built);
            items.push(Syntax::built(Datum::Error, form.span()));
            self.nested(|this| {
                this.start_allowance(form, scope);
                apply_rules(this, &rules.rules, rules.scope, &padded, this.scope_id(scope))
                    .ok()
                    .map(|output| (missing, output))
            })
        });
        // A use that fits as it is has failed further on.
        output.filter(|(missing, _)| *missing > 0).map(|(_, output)| output)
    }

    /// Takes a form such as `(define-thing name ...)`, whose keyword is not known, to define that name.
    pub(super) fn guess_definition(&mut self, form: &Syntax, scope: Scope, body: &Body) {
        let Some(name) = guessed_definition(form) else { return };
        self.notes.suspected.insert(body.scope);
        self.note_obscure(body.scope);
        if let (Some(identifier), None) = (name.as_identifier(), self.resolve(name, scope)) {
            let binding = self.nested(|this| {
                this.at.evidence = Evidence::Guess;
                this.declare(name, body.scope, BindingKind::Unknown)
            });
            self.bind_as(identifier, body.scope, binding);
        }
    }

    /// Notes quoted data in a transformer, which are probably code.
    pub(crate) fn preview_data_later(&mut self, data: &Syntax, scope: Scope) {
        if self.is_certain() && self.is_written_here(data) {
            self.read_later(data, scope, Evidence::Guess);
        }
    }

    /// A call such as `(rename 'name)` in a transformer probably makes an identifier.
    pub(super) fn note_renaming(&mut self, call: &[Expr], scope: Scope) {
        if let [Expr { kind: ExprKind::Variable(callee), .. }, Expr { kind: ExprKind::Constant(symbol), .. }] =
            call
            && symbol.0.name().is_some()
            && self.unit.binding(*callee).is_some_and(|it| it.kind == BindingKind::Parameter)
        {
            self.preview_data_later(&symbol.0, scope);
        }
    }

    pub(super) fn read_later(&mut self, template: &Syntax, scope: Scope, evidence: Evidence) {
        // The transformer's own variables are gone by the time that its output runs.
        let outside = || self.unit.scopes.chain(scope).find(|scope| self.unit.scopes[*scope].global);
        let scope = self.at.home.or_else(outside).unwrap_or(scope);
        match self.previews.running {
            true => self.mention_all(template, scope),
            false => self.wait_for_preview(template.clone(), scope, Some(evidence)),
        }
    }

    pub(super) fn wait_for_preview(&mut self, form: Syntax, scope: Scope, evidence: Option<Evidence>) {
        let marks = mix(self.marks, 3);
        self.previews.waiting.push(Preview { form, scope, evidence, marks });
    }

    /// Whether a template is being read as code.
    pub(crate) fn is_previewing(&self) -> bool {
        self.previews.running
    }

    pub(super) fn run_previews(&mut self) {
        self.trace = None;
        self.previews.running = true;
        let (mut waiting, mut next) = (std::mem::take(&mut self.previews.waiting).into_iter(), 0);
        for templates in self.reuse.take_templates() {
            let range = templates.range.clone();
            self.preview(waiting.by_ref().take(range.start - next));
            self.read_templates(templates, |this| this.preview(waiting.by_ref().take(range.len())));
            next = range.end;
        }
        self.preview(waiting);
    }

    fn preview(&mut self, all: impl Iterator<Item = Preview>) {
        self.nested(|this| {
            let focus = this.focus;
            for Preview { form, scope, evidence, marks } in
                all.filter(|it| focus.is_none_or(|focus| focus.lies_in(it.form.span())))
            {
                (this.at.evidence, this.marks) = (evidence.unwrap_or(Evidence::Template), marks);
                if evidence.is_none() {
                    this.refer_literal(&form, scope);
                } else {
                    this.loose_body(&[form], scope);
                }
            }
        });
    }

    /// Guesses that each identifier in a form means the name in scope.
    pub(crate) fn mention_all(&mut self, form: &Syntax, scope: Scope) {
        self.nested(|this| {
            this.at.evidence = Evidence::Guess;
            let mut forms = vec![form];
            while let Some(form) = forms.pop() {
                this.mention(form, scope, Role::Read);
                forms.extend(form.parts());
            }
        });
    }

    /// Reads forms that are left out of the program, once all definitions are known.
    pub(crate) fn guess_later(&mut self, forms: &[Syntax], scope: Scope, body: &mut Body) {
        let forms = forms.to_vec();
        self.add_aside(body, move |this| {
            this.back_at(At { is_left_out: true, ..this.at }, |this| this.guess(&forms, scope));
        });
    }

    fn loose_body(&mut self, forms: &[Syntax], scope: Scope) -> Expr {
        let mut body = Body::new(self.unit.scopes.add_guessed(scope), BodyKind::Loose);
        self.scan_all(forms, body.scope, &mut body);
        let statements = self.complete(body);
        self.block(statements)
    }

    /// Reads a clause that another build would choose. What it mentions counts as used, and so does any name that a file
    /// which it includes might mention.
    pub(crate) fn pass_over(&mut self, forms: &[Syntax], scope: Scope, body: &mut Body) {
        self.guess_later(forms, scope, body);
        let (top, mut unread) = (self.unit.scopes[scope].top, Vec::from_iter(forms));
        while let Some(form) = unread.pop() {
            self.steps += 1;
            if let Some(name) = form.name() {
                self.notes.use_import(top, name);
                self.reuse.note(Fact::PassedOver(top, name.clone()));
            }
            match form.head().and_then(Syntax::name).map(|name| name.as_str()) {
                Some("import") => {}
                Some(word) if word.starts_with("include") => {
                    self.obscure(scope);
                    let form = form.clone();
                    self.add_aside(body, move |this| {
                        form.items().iter().for_each(|path| this.guess_file(path, scope))
                    });
                }
                _ => unread.extend(form.parts()),
            }
        }
    }

    /// Notes that it is not known which clause applies, nor therefore what value the form has.
    pub(crate) fn unknown_choice(&mut self, it: Use, body: &mut Body) {
        self.note_unknown_statement(body);
        if body.is_expression || !self.unit.scopes[body.scope].global {
            let name = it.name().to_owned();
            self.add_item(body, None, move |this| this.unknown(&name));
        }
    }

    /// Whether the requirement of a `cond-expand` clause holds.
    pub(crate) fn clause_holds(&mut self, clause: &Syntax) -> bool {
        let requirement = Requirement::of_clause(clause);
        let has_library = |name: &_| {
            self.reuse.spoil();
            self.has_library(&name_parts(name))
        };
        let holds = requirement.holds(&|it| self.has_feature(it), &has_library);
        if !holds && !requirement.is_library_test() && self.is_certain() {
            self.notes.has_guessed_features = true;
            self.reuse.note(Fact::GuessedFeatures);
        }
        holds
    }

    pub(super) fn has_feature(&self, feature: &str) -> bool {
        self.implementation.as_deref() == Some(feature) || self.options.has_feature_in(self.profile, feature)
    }

    /// Notes a macro's literal, whose definition may come later.
    pub(crate) fn mention_later(&mut self, literal: &Syntax, scope: Scope) {
        if self.is_own(literal.span()) {
            let scope = self.at.home.unwrap_or(scope);
            match self.previews.running {
                true => self.refer_literal(literal, scope),
                false => self.wait_for_preview(literal.clone(), scope, None),
            }
        }
    }

    fn refer_literal(&mut self, literal: &Syntax, scope: Scope) {
        self.back_at(At { evidence: Evidence::Template, ..self.at }, |this| {
            this.mention(literal, scope, Role::Read)
        });
    }
}

fn guessed_definition(form: &Syntax) -> Option<&Syntax> {
    let [keyword, target, ..] = form.items() else { return None };
    let is_definer =
        keyword.name().is_some_and(|name| name.starts_with("def") && !name.starts_with("default"));
    target.target().filter(|_| is_definer)
}
