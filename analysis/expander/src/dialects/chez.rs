//! Chez Scheme's own forms.

mod expression;
mod ftype;
mod module;
mod record;

pub(super) use self::module::module_form;

use crate::engine::Form;

pub(super) static ALL: &[&[Form]] = &[expression::FORMS, ftype::FORMS, module::FORMS, record::FORMS];

#[cfg(test)]
mod tests;
