//! The forms that all Schemes, or the reports, share. Each file lists its own in a table.

pub(crate) mod binding;
pub(crate) mod conditional;
mod control;
pub(crate) mod definition;
pub(crate) mod keyword;
pub(crate) mod lambda;
mod library;
mod quotation;
pub(crate) mod record;
pub(crate) mod syntax_case;

use crate::engine::Forms;

pub(crate) static ALL: &[Forms] = &[
    binding::FORMS,
    conditional::FORMS,
    control::FORMS,
    definition::FORMS,
    keyword::FORMS,
    lambda::FORMS,
    library::FORMS,
    quotation::FORMS,
    record::FORMS,
    syntax_case::FORMS,
];
