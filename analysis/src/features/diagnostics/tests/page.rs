//! Holds `docs/diagnostics.md` to what is reported.

use scheme_expander::Code;
use scheme_vfs::MAX_FILE_SIZE;

use crate::fixture::Fixture;

const PAGE: &str = include_str!("../../../../../docs/diagnostics.md");

#[test]
fn every_code_has_an_example_that_gives_it_and_nothing_else() {
    let sections: Vec<_> = PAGE.split("\n## `").skip(1).map(|it| it.split_once("`\n").unwrap()).collect();
    let names: Vec<&str> = sections.iter().map(|(name, _)| *name).collect();
    assert_eq!(names, Code::ALL.iter().map(|code| code.as_str()).collect::<Vec<_>>());
    let wrong = Code::ALL.iter().zip(sections).filter_map(|(&code, (_, section))| {
        let severity = section.split_once("Default: ").unwrap().1.split('.').next().unwrap();
        let (case, mut places) = example(code, section);
        assert!(!places.is_empty(), "the example of {code} marks nothing");
        places.sort();
        let expected: Vec<String> = places.iter().map(|place| format!("{severity} {code} {place}")).collect();
        let found = reported(&case);
        (found != expected).then(|| format!("expected {expected:?}\n   found {found:?}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// A fixture, and the places that it marks.
fn example(code: Code, section: &str) -> (String, Vec<String>) {
    let built = |text: &str| (format!("--- a.scm\n{text}"), vec!["a.scm 0..0".to_owned()]);
    let block = match code {
        Code::FileTooLarge => return built(&" ".repeat(MAX_FILE_SIZE as usize + 1)),
        Code::InternalError => return built("#|panic|#"),
        _ => section.split("```").nth(1).unwrap_or_else(|| panic!("{code} has no example")),
    };
    let (mut case, mut places) = (String::new(), Vec::new());
    let (mut file, mut line_above, mut offset) = ("", 0, 0);
    for line in block.lines().skip(1) {
        if let Some(name) = line.strip_prefix(";; ") {
            (file, offset) = (name.rsplit('/').next().unwrap(), 0);
            case += &format!("--- {name}\n");
        } else if let Some(column) = line.find('^') {
            places.push(format!("{file} {}..{}", line_above + column, line_above + line.len()));
        } else {
            (line_above, offset) = (offset, offset + line.len() + 1);
            case += &format!("{line}\n");
        }
    }
    (case, places)
}

fn reported(case: &str) -> Vec<String> {
    Fixture::new(case).snapshot(|snapshot| {
        let of_file = |file| {
            let name = snapshot.path(file).file_name().unwrap().display().to_string();
            let shown =
                move |it: crate::Diagnostic| format!("{:?} {} {name} {:?}", it.severity, it.code, it.range);
            crate::diagnostics(snapshot, file).into_iter().map(shown)
        };
        snapshot.files().into_iter().flat_map(of_file).map(|it| it.to_lowercase()).collect()
    })
}
