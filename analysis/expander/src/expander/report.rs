//! Reports problems, with the severity that the dialect warrants.

use super::Expander;
use crate::syntax::{Origin, Syntax};
use crate::{Code, Diagnostic, Dialect, Severity, Span, Unexpanded};

impl Expander<'_> {
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        if self.is_certain() {
            self.lints.pending.push((diagnostic, self.at.under));
        }
    }

    /// Where to point for a fault of `form`: at it if the user wrote it, or else at the use it came from.
    pub(crate) fn place_of(&self, form: &Syntax) -> Span {
        if self.is_written_here(form) { form.span() } else { self.at.site }
    }

    pub(crate) fn invalid(&mut self, form: &Syntax, message: impl Into<String>) {
        self.invalid_with(form, message.into(), None);
    }

    pub(crate) fn invalid_with(&mut self, form: &Syntax, mut message: String, help: Option<String>) {
        self.lints.faults += 1;
        if self.at.damaged || form.origin() == Origin::Damaged || !self.is_certain() {
            return;
        }
        if !self.is_written_here(form) && self.at.depth > 0 {
            message.push_str(", in the expansion of this form");
        }
        let is_sure = matches!(self.dialect, Dialect::R6rs | Dialect::R7rs) || self.at.portable;
        let diagnostic =
            Diagnostic { help, ..Diagnostic::new(Code::InvalidSyntax, self.place_of(form), message) };
        self.report(diagnostic.at_most(if is_sure { Severity::Error } else { Severity::Warning }));
    }

    /// Reports a departure from the standard that some implementations let pass.
    pub(crate) fn nonstandard(&mut self, form: &Syntax, message: &str) {
        if self.dialect.is_strict() {
            self.invalid(form, message);
        } else if self.dialect == Dialect::R7rs && !self.at.damaged {
            self.report(
                Diagnostic::new(Code::InvalidSyntax, self.place_of(form), message).at_most(Severity::Warning),
            );
        }
    }

    /// Reports a part of a form that has the wrong shape, and salvages the names in it.
    pub(crate) fn malformed(&mut self, part: &Syntax, expected: &str, scope: u32) {
        self.invalid(part, format!("expected {expected}"));
        self.guess(std::slice::from_ref(part), scope);
    }

    /// The severity of breaking a rule that Chez Scheme enforces, and R7RS states but leaves unchecked.
    pub(crate) fn by_the_standard(&self) -> Option<Severity> {
        match self.dialect {
            Dialect::R6rs => Some(Severity::Error),
            Dialect::R7rs => Some(Severity::Warning),
            _ => None,
        }
    }

    pub(crate) fn count_unexpanded(&mut self, cause: &str) {
        if self.is_certain() {
            self.unit.unexpanded.push(Unexpanded { span: self.at.site, cause: cause.into() });
        }
    }
}

/// A library's name as it is written.
pub(crate) fn library_label(parts: &[crate::Name]) -> String {
    format!("({})", parts.iter().map(|part| part.as_str()).collect::<Vec<_>>().join(" "))
}
