//! Holds `scheme-analyzer.schema.json`, and the table in `docs/settings.md`, to the settings that are read.

use std::collections::BTreeSet;
use std::path::Path;

use scheme_analysis::{Code, Settings, SettingsLayer};
use serde_json::{Map, Value, json};

use crate::folder::repository;

fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

fn schema() -> Value {
    serde_json::from_str(&read("server/scheme-analyzer.schema.json")).unwrap()
}

fn properties(schema: &Value) -> &Map<String, Value> {
    schema["properties"].as_object().unwrap()
}

fn keys(schema: &Value) -> BTreeSet<&str> {
    properties(schema).keys().map(String::as_str).collect()
}

fn layer(settings: Value) -> SettingsLayer {
    SettingsLayer::from_json(&settings, Path::new(""))
}

fn accepts(settings: Value) -> bool {
    layer(settings).problems().is_empty()
}

#[test]
fn the_schema_and_the_manual_have_the_keys_that_are_read() {
    let (source, manual) = (read("analysis/src/settings/layer.rs"), read("docs/settings.md"));
    let arms =
        source.split_once("match kebab_case(key)").unwrap().1.split_once("is not a setting").unwrap().0;
    let read = arms.lines().filter_map(|line| Some(line.trim().strip_prefix('"')?.split_once("\" =>")?.0));
    let table = manual.split("\n## ").find(|section| section.starts_with("Keys")).unwrap();
    let listed = table.lines().filter_map(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0));
    assert_eq!(keys(&schema()), read.collect());
    assert_eq!(keys(&schema()), listed.collect());
}

#[test]
fn each_key_has_its_true_default_and_its_true_type() {
    let schema = schema();
    let samples =
        [("boolean", json!(true)), ("integer", json!(1)), ("array", json!(["a"])), ("object", json!({}))];
    for (key, rule) in properties(&schema) {
        assert!(accepts(json!({ key: rule.get("default").unwrap_or(&rule["examples"][0]) })), "{key}");
        assert_eq!(Settings::from_layers([&layer(json!({ key: rule["default"] }))]), Settings::default());
        let rule = rule["$ref"].as_str().map_or(rule, |target| schema.pointer(&target[1..]).unwrap());
        let types = rule["type"].as_array().cloned().unwrap_or_else(|| vec![rule["type"].clone()]);
        for (name, sample) in &samples {
            assert_eq!(accepts(json!({ key: sample })), types.contains(&json!(name)), "{key} = {sample}");
        }
    }
    let most = schema["properties"]["threads"]["maximum"].as_u64().unwrap();
    assert!(accepts(json!({ "threads": most })) && !accepts(json!({ "threads": most + 1 })));
}

/// The complaint about a wrong value lists the right ones.
fn check_choices(choices: &Value, settings: impl Fn(&str) -> Value) {
    let choices: Vec<&str> = choices.as_array().unwrap().iter().flat_map(Value::as_str).collect();
    let complaint = layer(settings("wrong")).problems().concat();
    let listed = complaint.split_once("must be ").unwrap().1.split_once(", not").unwrap().0;
    let words = listed.split([' ', ',']).filter(|word| !["", "one", "of", "and", "or"].contains(word));
    assert_eq!(choices, words.take_while(|word| *word != "the").collect::<Vec<_>>());
    assert!(choices.iter().all(|choice| accepts(settings(choice))), "{choices:?}");
}

#[test]
fn the_choices_are_those_that_are_accepted() {
    let schema = schema();
    for (key, rule) in properties(&schema).iter().filter(|(_, rule)| rule.get("enum").is_some()) {
        check_choices(&rule["enum"], |it| json!({ key: it }));
    }
    check_choices(
        &schema["$defs"]["severity"]["enum"],
        |it| json!({ "diagnostics": { "syntax-error": it } }),
    );
    let styles = &schema["properties"]["indent"]["additionalProperties"]["anyOf"][0]["enum"];
    check_choices(styles, |it| json!({ "indent": { "name": it } }));
    assert_eq!(keys(&schema["properties"]["diagnostics"]), Code::ALL.iter().map(|it| it.as_str()).collect());
}

#[test]
fn a_folder_takes_the_keys_that_the_schema_gives_it() {
    let schema = schema();
    let allowed = keys(&schema["properties"]["folders"]["additionalProperties"]);
    // An empty table sets nothing, so it passes anywhere.
    for (key, rule) in properties(&schema).iter().filter(|(_, rule)| rule["type"] != "object") {
        let value = rule.get("default").unwrap_or(&rule["examples"][0]);
        assert_eq!(accepts(json!({ "folders": { "a": { key: value } } })), allowed.contains(&**key), "{key}");
    }
}
