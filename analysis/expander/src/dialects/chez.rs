//! Chez Scheme's own forms.

mod expression;
mod ftype;
mod module;
mod record;

pub(crate) use self::ftype::base_types;
pub(super) use self::module::module_form;

use crate::engine::Forms;

pub(super) static ALL: &[Forms] = &[expression::FORMS, ftype::FORMS, module::FORMS, record::FORMS];

#[cfg(test)]
mod tests;
