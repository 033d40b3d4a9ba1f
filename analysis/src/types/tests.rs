//! Tests of the whole pass.

use scheme_expander::Binding;

/// Makes the inference of a definition with a certain name fail.
pub(super) fn interfere(binding: Option<&Binding>) {
    assert!(binding.is_none_or(|it| it.name().as_str() != "planted-type-fault"), "a planted fault");
}
