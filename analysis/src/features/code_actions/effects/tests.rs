use scheme_expander::{BindingKind, Family};

use super::*;

#[test]
fn the_table_names_only_built_in_procedures() {
    let builtins = [Family::Chez, Family::R7rs].into_iter().flat_map(Family::builtins);
    let procedures: FxHashSet<&str> =
        builtins.filter(|it| it.kind() == BindingKind::Procedure).map(|it| it.name().as_str()).collect();
    assert_eq!(EFFECT_FREE.keys().find(|name| !procedures.contains(*name)), None);
    assert_eq!(EFFECT_FREE.get("car"), Some(&Effect::Reads));
}
