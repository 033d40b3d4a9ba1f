use scheme_document::Lexis;

use super::*;

fn content(name: &str, text: &str) -> Option<String> {
    other_content(Path::new(name), &SyntaxTree::parse(text, Lexis::default()))
}

const OTHER_LANGUAGES: [&str; 7] = [
    "import scala.io._\nval x = (1 to 3).sum\n",
    "// A test.\nval code = \"\"\"\n(define x 1)\n\"\"\"\n",
    "Synth2 : Object {\n  *new { ^super.new }\n}\n",
    "(\nSynthDef(\\a, { Out.ar(0, 1) }).add;\nx = Synth(\\a);\n)\n",
    "EESchema Schematic File Version 4\n",
    "(kicad_sch (version 20211123))",
    "#!/usr/bin/env amm\nprintln(1)\n",
];

#[test]
fn names_what_a_file_is() {
    for (name, text, expected) in [
        ("queries/x/a.scm", "(call function: (identifier) @function)", "query"),
        ("a.scm", "((identifier) @a (#match? @a \"^[A-Z]\\d\"))\n((b) @c (#set! priority 1))", "query"),
        ("a.scm", "[\"if\" \"else\"] @keyword\n(import name: (_)? @x !y)", "query"),
        ("queries/a.scm", "(definition (name) @a (value) @b)", "query"),
        ("a.scm", "; Settings\n((name . \"x\") (size . 1))", "data"),
        ("a.ss", "(\"one\" 1)\n(\"two\" 2)", "data"),
        ("a.scm", "((name \"x\") (size 1))", "data"),
        ("a.scm", "#reader(lib\"read.ss\"\"wxme\")WXME0108 ## \n#|\n(define", "DrRacket"),
        ("a.ss", "#!/usr/bin/env schemesh\n(import (rnrs))\n{ls}", "`schemesh`"),
        ("a.ss", "#!/usr/bin/env -S A=1 python3.11 -u\nprint(1)", "`python3.11`"),
        ("a.scm", "#! /usr/bin/sbcl --script\n(defun f ())", "`sbcl`"),
        ("a.scm", "#!/bin/sh\ncd $(dirname $0)\n", "`sh`"),
    ] {
        assert!(content(name, text).is_some_and(|it| it.contains(expected)), "{text}");
    }
    for text in OTHER_LANGUAGES {
        assert!(content("a.sc", text).is_some() && !starts_as_scheme(text), "{text}");
    }
}

#[test]
fn no_beginning_of_a_scheme_file_is_other_content() {
    for text in [
        "#!/usr/bin/env scheme-script\n(display 1)",
        "#! /usr/bin/chezscheme9.5 --script\n(f)",
        "#!/usr/bin/env -S guile3.0 -s\n!#\n(f)",
        "#!/usr/bin/env pet\n(f)",
        "#!r6rs\n(library (a) (export) (import))",
        "(define (page @x) `(a (@ (href \"x\")) ,@(f) ,@x))\n(define (g) @x)\n(define (h) @y)",
        "(run-tests \"all\" 1)\n(1 2)",
        ";; A module.\n(define-module (a) @b (c) @d)",
        "((lambda (x) x) (f))",
        "((adder 1) 2)",
        "'((a . 1) (b . 2))",
        "(define brace #\\{\n  )\n(display \"a {\n b }\")",
        "x\n(define y 1)",
        "() 42",
    ] {
        for end in 0..=text.len() {
            for name in ["queries/highlights.scm", "a.sc"] {
                assert_eq!(content(name, &text[..end]), None, "{name}: {}", &text[..end]);
            }
        }
    }
}

#[test]
fn a_shell_script_that_runs_itself_with_a_scheme_is_scheme() {
    for rest in
        ["exec guile -s \"$0\"\n!#\n(f)", "#|\nexec csi -s $0\n|#\n(f)", "\":\"; exec $S $0\n(define x 1)"]
    {
        assert_eq!(content("a.scm", &format!("#!/bin/sh\n{rest}")), None, "{rest}");
    }
}

#[test]
fn a_script_that_imports_libraries_is_scheme_under_an_unknown_host() {
    assert_eq!(content("a.scm", "#!/opt/host\n(import (rnrs))\n(f)"), None);
}

#[test]
fn a_shared_ending_needs_a_sign_of_scheme() {
    for text in ["; A note", "#!chezscheme\n", "\n(library (a)", "(run-tests)", "oops\n(define x 1)"] {
        assert!(starts_as_scheme(text), "{text}");
    }
    assert!(!starts_as_scheme("") && !starts_as_scheme("(1 to 3).sum"));
}

#[test]
fn a_racket_file_is_scheme_only_in_a_language_that_is() {
    let is_scheme = |path: &str, text: &str| {
        other_content(path.as_ref(), &SyntaxTree::parse(text, Default::default())).is_none()
    };
    assert!(is_scheme("a.rkt", "; One\n#lang sicp\n(define a 1)"));
    assert!(is_scheme("a.scm", "(define a 1)"));
    assert!(starts_as_scheme("#lang sicp\n(paint einstein)") && !starts_as_scheme("#lang racket\n(paint a)"));
    assert!(!is_scheme("a.rkt", "(define a 1)"));
    assert!(!is_scheme("a.scm", "#lang racket\n(define a 1)"));
}
