//! Reports problems, with the severity that the dialect warrants.

use scheme_dialects::Conformance;

use super::Expander;
use crate::model::*;

impl Expander<'_> {
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        if self.is_certain() {
            self.notes.pending.push((diagnostic, self.at.under));
        }
    }

    /// Reports a fault of `form`, with at most the severity that is given. If it is a name, the report is about that.
    pub(crate) fn reject(&mut self, code: Code, form: &Syntax, message: String, help: &str, most: Severity) {
        let diagnostic = Diagnostic::new(code, self.place_of(form), message).with_help(help).at_most(most);
        let is_about_name = !matches!(code, Code::InvalidSyntax | Code::LibraryNotFound);
        self.report(Diagnostic { name: form.name().filter(|_| is_about_name).cloned(), ..diagnostic });
    }

    /// Where to point for a fault of `form`: at it if the user wrote it, or else at the use it came from.
    pub(crate) fn place_of(&self, form: &Syntax) -> Span {
        if self.is_written_here(form) { form.span() } else { self.at.site }
    }

    pub(crate) fn invalid_with(&mut self, form: &Syntax, mut message: String, help: Option<String>) {
        self.notes.faults += 1;
        if self.at.damaged || form.origin() == Origin::Damaged || !self.is_certain() {
            return;
        }
        if !self.is_written_here(form) && self.at.depth > 0 {
            message.push_str(", in the expansion of this form");
        }
        let is_sure = self.follows_a_report() || self.at.portable;
        let diagnostic =
            Diagnostic { help, ..Diagnostic::new(Code::InvalidSyntax, self.place_of(form), message) };
        self.report(diagnostic.at_most(if is_sure { Severity::Error } else { Severity::Warning }));
    }

    /// Reports a departure from the standard that some implementations let pass.
    pub(crate) fn nonstandard(&mut self, form: &Syntax, message: &str) {
        if self.profile.conformance == Conformance::Enforced {
            self.invalid(form, message);
        } else if self.follows_a_report() && !self.at.damaged {
            self.report(
                Diagnostic::new(Code::InvalidSyntax, self.place_of(form), message).at_most(Severity::Warning),
            );
        }
    }

    /// Reports a part of a form that has the wrong shape, and salvages the names in it.
    pub(crate) fn malformed(&mut self, part: &Syntax, expected: &str, scope: Scope) {
        self.invalid(part, format!("expected {expected}"));
        self.guess(std::slice::from_ref(part), scope);
    }

    /// Whether the dialect's implementations keep to one of the reports, more or less.
    pub(crate) fn follows_a_report(&self) -> bool {
        self.by_the_standard().is_some()
    }

    /// The severity of a fault that every implementation of a report rejects.
    pub(super) fn error_if_judged(&self) -> Severity {
        if self.follows_a_report() { Severity::Error } else { Severity::Warning }
    }

    /// Reports a fault that is one in every Scheme.
    pub(crate) fn invalid_everywhere(&mut self, form: &Syntax, message: &str, help: Option<&str>) {
        self.at.portable = true;
        self.invalid_with(form, message.into(), help.map(String::from));
    }

    /// The result of `work`, and whether the code that it expanded is free of faults, reported or not.
    pub(crate) fn checked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (faults, is_damaged) = (self.notes.faults, self.at.damaged);
        (work(self), !is_damaged && self.notes.faults == faults)
    }

    /// The severity of breaking a rule of the reports that some implementations leave unchecked.
    pub(crate) fn by_the_standard(&self) -> Option<Severity> {
        match self.profile.conformance {
            Conformance::Enforced => Some(Severity::Error),
            Conformance::Advised => Some(Severity::Warning),
            _ => None,
        }
    }

    pub(crate) fn count_unexpanded(&mut self, cause: &str) {
        if self.is_certain() {
            self.unit.unexpanded.push(Unexpanded { span: self.at.site, cause: cause.into() });
        }
    }

    /// The two parts of each form that has two. Reports the others.
    pub(crate) fn pairs<'s>(
        &mut self,
        forms: impl IntoIterator<Item = &'s Syntax>,
        expected: &str,
        scope: Scope,
    ) -> Vec<(&'s Syntax, &'s Syntax)> {
        let pair = |form: &'s Syntax| {
            if let Some([first, second]) = form.as_proper() {
                return Some((first, second));
            }
            self.malformed(form, expected, scope);
            None
        };
        forms.into_iter().filter_map(pair).collect()
    }

    pub(crate) fn invalid(&mut self, form: &Syntax, message: impl Into<String>) {
        self.invalid_with(form, message.into(), None);
    }
}
