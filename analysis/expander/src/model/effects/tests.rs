use super::*;
use crate::model::{BindingKind, Family};

#[test]
fn the_table_names_only_built_in_procedures() {
    let builtins = [Family::Chez, Family::R7rs].into_iter().flat_map(Family::builtins);
    let procedures: Vec<&str> =
        builtins.filter(|it| it.kind() == BindingKind::Procedure).map(|it| it.name().as_str()).collect();
    assert_eq!(EFFECT_FREE.keys().find(|name| !procedures.contains(*name)), None);
    assert_eq!(EFFECT_FREE.get("car"), Some(&Effect::Reads));
}

#[test]
fn signatures_tell_what_catches_and_what_does_not_return() {
    let found = ["catch", "raise", "exit", "call/cc", "bignum?"].map(|name| CONTROL.get(name).copied());
    assert_eq!(found, [Some(Control::Catches), Some(Control::Raises), Some(Control::Exits), None, None]);
}
