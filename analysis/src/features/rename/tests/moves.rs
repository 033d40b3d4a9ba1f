//! Renaming libraries, and moving files.

use super::*;

#[test]
fn a_library_takes_its_importers_and_files_along() {
    let expected = [
        "(library (your own b (1))",
        "(include \"my/body.scm\")",
        "(prefix (your own b) a:)",
        "((library (your own b))) (other (import (your own b)))) (begin '(my a))",
        "/p/my/a.sls -> /p/your/own/b.sls",
        "/p/my/a.guile.sls -> /p/your/own/b.guile.sls",
        "quoted data: b.sld:2",
    ];
    renames(&from("header", LIBRARY), "(your own b)", &expected);
    renames(&from("import", LIBRARY), "(short)", &["(library (short (1))", "-> /p/short.sls"]);
    renames(&from("import", LIBRARY), "(to/from)", &["-> /p/to/from.sls"]);
    let found = Fixture::new(LIBRARY).at("header", |snapshot, at| {
        outcome(snapshot, &rename(snapshot, at, "(c)", FileMoves::Impossible).unwrap())
    });
    holds(&found, &["Move /p/my/a.sls to /p/c.sls", "(include \"body.scm\")", "!->"]);
}

#[test]
fn a_library_needs_a_free_name() {
    for (new, cause) in [
        ("(taken)", "already"),
        ("(rnrs)", "already"),
        ("(a \"b\")", "not a library"),
        ("(a", "not a library"),
        ("(rename tool)", "import set"),
        ("(for a)", "import set"),
    ] {
        refuses(&from("header", LIBRARY), new, cause);
    }
    refuses("(import («x»rnrs))", "(mine)", "built in");
    renames(&from("header", LIBRARY), "(tool rename)", &["(prefix (tool rename) a:)"]);
}

#[test]
fn moving_files_updates_the_paths_to_and_in_them() {
    let fixture = Fixture::new(
        "--- main.scm\n(load \"lib/a.scm\") (display \"lib/a.scm\")
         --- lib/a.scm\n(include \"./b.scm\") (include \"lib/c.scm\")
         --- lib/b.scm\n1\n--- lib/c.scm\n2",
    );
    let cases = BTreeMap::from([
        (
            ("lib/a.scm", "z.scm"),
            vec!["(load \"z.scm\") (display \"lib/a.scm\")", "\"./lib/b.scm\") (include \"lib/c.scm\")"],
        ),
        (("lib", "src"), vec!["(load \"src/a.scm\")", "\"./b.scm\") (include \"src/c.scm\")"]),
        (("other.scm", "z.scm"), vec!["!("]),
    ]);
    for ((from, to), expected) in cases {
        let moves = [FileMove { from: path(from), to: PathBuf::from(ROOT).join(to) }];
        holds(&fixture.snapshot(|it| outcome(it, &rename_files(it, &moves).unwrap())), &expected);
    }
}

#[track_caller]
fn moving(case: &str, from: &str, to: &str, texts: &[&str]) {
    let moves = [FileMove { from: path(from), to: path(to) }];
    holds(&Fixture::new(case).snapshot(|it| outcome(it, &rename_files(it, &moves).unwrap())), texts);
}

#[test]
fn chez_gets_a_path_from_the_root_where_r7rs_goes_up() {
    let parts = "--- my/b.ss\n(include \"c.ss\")\n--- my/c.ss\n1\n";
    let chez =
        format!("{parts}--- my/a.sls\n(library (my a) (export) (import (chezscheme)) (include \"b.ss\"))");
    moving(&chez, "my/a.sls", "my/util/a.sls", &["\"my/b.ss\"", "\"my/c.ss\""]);
    moving(&chez, "my/b.ss", "private/b.ss", &["\"private/b.ss\"", "!c.ss"]);
    moving(&chez, "my/b.ss", "my/p/b.ss", &["\"p/b.ss\"", "!c.ss"]);
    moving(&chez, "my", "your", &["(library (your a)", "(include \"b.ss\")", "!c.ss"]);
    let r7rs =
        format!("{parts}--- my/a.sld\n(define-library (my a) (import (scheme base)) (include \"b.ss\"))");
    moving(&r7rs, "my/a.sld", "my/util/a.sld", &["\"../b.ss\"", "!c.ss"]);
}

#[test]
fn a_path_from_the_working_folder_stays_when_its_script_moves() {
    let case = |form| format!("--- main.ss\n({form} \"lib/b.ss\")\n--- lib/b.ss\n1");
    for form in ["load", "include"] {
        moving(&case(form), "main.ss", "bin/main.ss", &["!b.ss"]);
        moving(&case(form), "lib/b.ss", "b.ss", &["\"b.ss\""]);
    }
    moving(&case("load-relative"), "main.ss", "bin/main.ss", &["\"../lib/b.ss\""]);
    moving("--- t/main.ss\n(load \"b.ss\")\n--- t/b.ss\n1", "t/main.ss", "u/main.ss", &["\"../t/b.ss\""]);
}

#[test]
fn one_word_renames_that_part_of_a_library() {
    let fixture = Fixture::new("--- a.sls\n(library «whole»(«shop»shop ca«cart»rt (1)) (export) (import))");
    for (mark, new, expected) in [
        ("cart", "basket", "(shop basket (1))"),
        ("shop", "store", "(store cart (1))"),
        ("cart", "(basket)", "(basket (1))"),
        ("cart", "my basket", "(my basket (1))"),
        ("whole", "basket", "(basket (1))"),
    ] {
        let renamed = fixture.at(mark, |it, at| rename(it, at, new, FileMoves::Possible)).unwrap();
        let text = crate::TextEdit::apply(fixture.text("a.sls"), &renamed.files[0].edits).unwrap();
        assert!(text.contains(expected), "{text}");
    }
}
