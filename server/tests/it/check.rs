//! The subcommands, as a shell runs them.

use std::process::Stdio;

use expect_test::expect;
use serde_json::{Value, json};

use crate::folder::{BINARY, Folder, LIBRARY, PROGRAM, TYPO, repository};

struct Run {
    code: i32,
    out: String,
    err: String,
}

fn run(folder: &Folder, arguments: &[&str]) -> Run {
    run_in(folder, "", arguments)
}

fn run_in(folder: &Folder, current: &str, arguments: &[&str]) -> Run {
    let output = folder.command(BINARY).current_dir(folder.path(current)).args(arguments).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, err }
}

/// Each diagnostic as `PATH CODE`.
fn found(folder: &Folder, current: &str, arguments: &[&str]) -> Vec<String> {
    let run = run_in(folder, current, &[arguments, &["--format", "json"]].concat());
    let all: Vec<Value> = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err));
    all.iter()
        .map(|it| format!("{} {}", it["path"].as_str().unwrap(), it["code"].as_str().unwrap()))
        .collect()
}

#[test]
fn the_example_is_clean() {
    let run = run(&Folder::new(&[]), &["check", repository().join("docs/example").to_str().unwrap()]);
    assert_eq!((run.code, &*run.out, &*run.err), (0, "Checked 4 files: no problems.\n", ""));
}

#[test]
fn shows_snippets_a_summary_and_statistics() {
    let text = "(import (rnrs))\r\n(define (f x)\r\n\t(let ((spare 1)) (list \"語\" (dispaly x))))\r\n(f 1)";
    let run = run(&Folder::new(&[("a.sps", text)]), &["check", "--statistics"]);
    assert_eq!(run.code, 1);
    expect![[r#"
        warning[unused-local-variable]: `spare` is never used
         --> a.sps:3:9
          |
        3 |     (let ((spare 1)) (list "語" (dispaly x))))
          |            ^^^^^ remove it, or start its name with `_`

        error[unbound-identifier]: `dispaly` is not bound here
         --> a.sps:3:30
          |
        3 |     (let ((spare 1)) (list "語" (dispaly x))))
          |                                  ^^^^^^^ did you mean `display`?

        Checked 1 file: 1 error, 1 warning.

        Files checked: 1
        Dependency files read: 0
        Files by dialect: 1
              1  r6rs, by an import
        Diagnostics: 2
              1  unbound-identifier
              1  unused-local-variable
        Macro uses left unexpanded: 0
        Exported procedures with a known result type: 0 of 0
    "#]]
    .assert_eq(&run.out);
}

#[test]
fn a_fault_far_into_a_line_keeps_its_column() {
    let run = run(&Folder::new(&[("a.scm", &format!("(list {}mistake)", "1 ".repeat(5000)))]), &["check"]);
    assert!(run.out.contains("a.scm:1:10007") && run.out.len() < 1000, "{}", run.out);
}

#[test]
fn warnings_alone_are_a_success() {
    let run = run(&Folder::new(&[("a.scm", "(display mistake)")]), &["check"]);
    assert!(run.code == 0 && run.out.ends_with("Checked 1 file: 1 warning.\n"), "{}", run.out);
}

#[test]
fn formats_for_programs_hold_the_same_place() {
    let folder = Folder::new(&[("a, 1%.sps", "(import (rnrs))\n(list \"😀\" mistake)")]);
    let output = |format| run(&folder, &["check", "--format", format, "--statistics"]).out;

    let json: Value = serde_json::from_str(&output("json")).unwrap();
    let fields = ["path", "line", "column", "end_line", "end_column", "severity"].map(|key| &json[0][key]);
    assert_eq!(json!(fields), json!(["a, 1%.sps", 2, 11, 2, 18, "error"]));

    let github = output("github");
    let start = "::error file=a%2C 1%25.sps,line=2,endLine=2,col=11,endColumn=18,title=unbound-identifier::";
    assert!(github.starts_with(start) && github.lines().count() == 1, "{github}");

    let sarif: Value = serde_json::from_str(&output("sarif")).unwrap();
    let region = json!({ "startLine": 2, "startColumn": 11, "endLine": 2, "endColumn": 18 });
    let location = json!({ "artifactLocation": { "uri": "a%2C%201%25.sps" }, "region": region });
    assert_eq!(sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"], location);
    let rule = &sarif["runs"][0]["tool"]["driver"]["rules"][0];
    assert!(rule["id"] == "unbound-identifier" && sarif["$schema"].is_string());
    assert_eq!(rule["shortDescription"]["text"], "A name has no binding.");
    assert!(rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string());
}

#[test]
fn a_part_of_a_project_sees_its_libraries_and_reports_only_itself() {
    for marker in ["scheme-analyzer.toml", "Akku.manifest", ".git/HEAD"] {
        let files =
            [("src/any.sls", LIBRARY), ("bin/main.sps", PROGRAM), ("bin/a.sps", TYPO), ("b.sps", TYPO)];
        let folder = Folder::new(&files);
        assert_eq!(found(&folder, "", &["check", "bin/main.sps"]), [""; 0]);
        assert_eq!(
            found(&folder, "bin", &["check", "main.sps"]),
            ["main.sps library-not-found", "main.sps unknown-name"]
        );
        folder.write(marker, "");
        assert_eq!(found(&folder, "bin", &["check"]), ["a.sps unbound-identifier"]);
    }
}

#[test]
fn a_file_named_twice_is_reported_once() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    assert_eq!(found(&folder, "", &["check", ".", "a.sps", "./a.sps"]), ["a.sps unbound-identifier"]);
}

#[test]
fn what_is_named_is_checked_though_the_project_ignores_it() {
    let folder = Folder::new(&[(".gitignore", "build"), ("build/a.sps", TYPO), ("script", TYPO)]);
    assert!(run(&folder, &["check"]).err.contains("no file in"));
    let expected = ["build/a.sps unbound-identifier", "script unbound-identifier"];
    assert_eq!(found(&folder, "", &["check", "script", "build"]), expected);
}

#[test]
fn shared_flags_work_on_either_side() {
    let folder = Folder::new(&[("main.scm.txt", PROGRAM), ("../libs/lib.sls", LIBRARY)]);
    assert_eq!(
        found(&folder, "", &["-p", "txt", "check"]),
        ["main.scm.txt library-not-found", "main.scm.txt unknown-name"]
    );
    assert_eq!(found(&folder, "", &["-L", "../libs", "-m", "disable", "check", "-p", "txt"]), [""; 0]);
}

#[test]
fn a_bad_setting_is_named_and_the_check_goes_on() {
    let run = run(&Folder::new(&[("a.sps", TYPO), ("scheme-analyzer.toml", "colour = 1")]), &["check"]);
    assert!(run.code == 1 && run.err.contains("colour"), "{}", run.err);
}

#[test]
fn bad_usage_and_missing_paths_exit_with_2() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    let cases = [
        ("check a.sps gone.sps", "gone.sps"),
        ("check --format xml", "xml"),
        ("check ../home", "home folder"),
    ];
    for (line, cause) in cases.into_iter().chain([("-e cobol", "cobol"), ("a.sps", "check a.sps")]) {
        let run = run(&folder, &line.split(' ').collect::<Vec<_>>());
        assert!(run.code == 2 && run.out.is_empty() && run.err.contains(cause), "{line}: {}", run.err);
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdict_and_prints_no_fault() {
    let folder = Folder::new(&[("a.sps", TYPO)]);
    for (arguments, code) in
        [(&["check"][..], 1), (&["check", "--format=sarif"], 1), (&["completions", "zsh"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            folder.command(BINARY).args(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), Vec::new()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn bash_completes_what_the_command_before_the_cursor_takes() {
    let folder = Folder::new(&[]);
    let script = run(&folder, &["completions", "bash"]).out
        + r#"
        COMP_WORDS=(scheme-analyzer "$1" "$2") COMP_CWORD=2
        read -r -a registered < <(complete -p scheme-analyzer)
        "${registered[-2]}" scheme-analyzer "$2" "$1"
        printf %s "${COMPREPLY[*]}""#;
    folder.write("complete.sh", script);
    let complete = |words: [&str; 2]| {
        String::from_utf8(folder.command("bash").arg("complete.sh").args(words).output().unwrap().stdout)
            .unwrap()
    };
    assert_eq!(complete(["explain", "unb"]), "unbound-identifier");
    assert_eq!([complete(["check", "--stat"]), complete(["fmt", "--stat"])], ["--statistics", ""]);
}

#[test]
fn prints_its_version_help_and_completions() {
    let folder = Folder::new(&[]);
    assert_eq!(run(&folder, &["-v"]).out, format!("scheme-analyzer {}\n", env!("CARGO_PKG_VERSION")));
    assert!(run(&folder, &["check", "-h"]).out.starts_with("Report the mistakes"));
    assert!(run(&folder, &["completions", "bash"]).out.contains("--top-environment"));
}
