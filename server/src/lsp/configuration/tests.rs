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
