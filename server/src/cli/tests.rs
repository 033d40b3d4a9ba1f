use super::*;
use crate::options::{Environment, PackageManager};

fn run(line: &str) -> clap::error::Result<Invocation> {
    parse(std::iter::once("scheme-analyzer").chain(line.split_whitespace()))
}

fn refusal(line: &str) -> String {
    let error = run(line).unwrap_err();
    assert_eq!(error.exit_code(), 2);
    error.to_string()
}

#[test]
fn the_grammar_is_consistent() {
    grammar().debug_assert();
}

#[test]
fn no_arguments_mean_the_server() {
    for line in ["", "--stdio"] {
        let invocation = run(line).unwrap();
        assert!(invocation.command.is_none());
        assert_eq!(invocation.options, Options::default());
    }
}

#[test]
fn takes_the_flags_of_existing_configurations() {
    let options = run("-l a.log -m disable -t enable -e R7RS -p txt -c cache").unwrap().options;
    assert!(options.log_path.unwrap().ends_with("a.log"));
    assert!(options.cache_path.unwrap().is_absolute());
    assert_eq!((options.multi_thread, options.type_inference), (Some(Switch::Disable), Some(Switch::Enable)));
    assert_eq!(options.top_environment, Some(Environment::R7rs));
    assert_eq!(options.package_manager, Some(PackageManager::Txt));
}

#[test]
fn the_positional_form_equals_the_flags() {
    assert_eq!(
        run("log enable disable").unwrap().options,
        run("-l log -m enable -t disable").unwrap().options
    );
    assert!(refusal("log enable perhaps").contains("perhaps"));
}

#[test]
fn a_source_file_or_a_misspelt_command_is_no_log_file() {
    assert!(refusal("main.sps").contains("scheme-analyzer check main.sps"));
    assert!(refusal("chekc").contains("did you mean `check`"));
}

#[test]
fn file_filters_add_up() {
    assert_eq!(run("-f .sls,scm -f scm.txt").unwrap().options.file_filter, ["sls", "scm", "scm.txt"]);
    assert!(refusal("-f src/a.scm").contains("extension"));
    assert!(refusal("-f sls check -p akku").contains("only one"));
}

#[test]
fn shared_flags_stand_on_either_side_of_the_command() {
    let options = run("-L a -e s7 check -L b -e r7rs").unwrap().options;
    assert_eq!(options, run("-L a -L b -e r7rs").unwrap().options);
    assert_eq!(options.library_path.len(), 2);
}

#[test]
fn expands_the_home_folder() {
    let options = run("-l ~/a.log").unwrap().options;
    assert_eq!(options.log_path, std::env::home_dir().map(|home| home.join("a.log")));
}
