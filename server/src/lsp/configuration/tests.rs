use serde_json::json;

use super::*;

#[test]
fn finds_its_settings_bare_or_in_their_section() {
    for own in [json!({ "globals": ["a"] }), json!({ "diagnostics": { "unused-import": "off" } })] {
        assert_eq!(own_part(&own).as_ref(), own.as_object());
        assert_eq!(own_part(&json!({ SECTION: own, "pylsp": {} })).as_ref(), own.as_object());
    }
}

#[test]
fn leaves_the_settings_of_other_servers_alone() {
    for other in [json!(null), json!({}), json!([]), json!({ "pylsp": { "plugins": 1 } })] {
        assert_eq!(own_part(&other), None);
    }
}

fn globals(configuration: &mut Configuration) -> Vec<String> {
    configuration.resolve(&[]).0.options.globals
}

#[test]
fn a_removed_setting_goes_though_it_also_came_at_the_start() {
    let (mut configuration, own) = (Configuration::default(), json!({ "globals": ["a"] }));
    configuration.set_initial(&own);
    configuration.change(&json!({ "indent": { "m": 1 } }));
    assert_eq!(globals(&mut configuration), ["a"]);
    assert!(configuration.change(&json!({ SECTION: own })));
    assert!(configuration.change(&json!({ SECTION: {} })));
    assert!(globals(&mut configuration).is_empty());
}

#[test]
fn an_empty_answer_removes_neither_newer_settings_nor_bare_ones() {
    let (mut configuration, own) = (Configuration::default(), json!({ "globals": ["a"] }));
    let early = configuration.question();
    configuration.change(&json!({ SECTION: own }));
    configuration.answer(early, &Value::Null);
    assert_eq!(globals(&mut configuration), ["a"]);
    configuration.change(&own);
    configuration.answer(configuration.question(), &Value::Null);
    assert_eq!(globals(&mut configuration), ["a"]);
}
