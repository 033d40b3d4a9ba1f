use scheme_document::Lexis;

use super::*;

#[track_caller]
fn check(top: &Arc<Profile>, path: &str, text: &str, expected: &str) {
    let tree = SyntaxTree::parse(text, top.lexis(path.as_ref()));
    assert_eq!(top.detect(path.as_ref(), &tree).lineage().next(), Some(expected), "{text}");
}

#[test]
fn signs_count_in_order() {
    let top = Profile::named("r6rs").unwrap();
    for (path, text, expected) in [
        ("a.sls", "(library (rnrs lists) (export) (import (guile)))", "other"),
        ("a.sls", "#!r6rs (library (a) (export) (import (only (guile) car)))", "guile"),
        ("a.scm", "#!r6rs (use-modules (a))", "r6rs"),
        ("a.scm", "#!r6rs (define-library (a))", "r7rs"),
        ("a.scm", "(import (rnrs)) (use-modules (a))", "guile"),
        ("a.scm", "(import (rnrs)) (define* (f) 1)", "r6rs"),
        ("a.scm", "(import scheme chicken.base)", "chicken"),
        ("a.scm", "(declare (block)) (import (chicken base))", "chicken"),
        ("a.scm", "(declare (block))", "other"),
        ("a.scm", "(declare (usual-integrations))", "mit"),
        ("a.scm", "(declare (block) (standard-bindings))", "gambit"),
        ("a.scm", "(cond-expand (chicken-4 1) ((or chicken-5 chicken-6) 2) (else))", "chicken"),
        ("a.scm", "(cond-expand (chicken-5 1) (guile 2))", "unmarked"),
        ("a.scm", "(define-module a.b (export c))", "gauche"),
        ("a.scm", "(define-module (a b) :export (c))", "guile"),
        ("a.scm", "(use gauche.net)", "gauche"),
        ("a.scm", "(cond (a true) (else 1))", "mit"),
        ("a.scm", "(define true #t) (if a true 'false)", "unmarked"),
        ("a.scm", "(use posix)", "other"),
        ("a.scm", "(define* (f (a 1)) a)", "guile"),
        ("a.scm", "(define* (f (a 1)) (inlet a))", "s7"),
        ("a.scm", "(use-modules (a)) (inlet a)", "guile"),
        ("a.scm", "; Exercise 1\n#lang sicp", "sicp"),
        ("a.scm", "(define (use x) x) (use 1)", "unmarked"),
        ("a.ss", "(use 1)", "r6rs"),
        ("a.scm", "#lang racket", "other"),
        ("a.ss", "(import (scheme base))", "r7rs"),
        ("a.scm", "#!eof (use-modules (a))", "unmarked"),
        ("a.scm", "#!/usr/bin/guile -s\n!#\n(import (rnrs))", "guile"),
        ("a", "#!/usr/bin/env guile3.0\n!#\n1", "guile"),
        ("a.scm", "#!/bin/sh\nexec ${GUILE:-guile} -s \"$0\"\n!#\n1", "guile"),
        ("a.scm", "#!/home/guile/bin/scheme --script\n1 ; guile", "unmarked"),
    ] {
        check(top, path, text, expected);
    }
}

#[test]
fn a_top_environment_takes_the_files_of_the_profiles_that_it_extends() {
    let game = Arc::new(Profile::named("r7rs").unwrap().extend("game", "").unwrap());
    check(&game, "a.sld", "(define-library (a))", "game");
    check(&game, "a.scm", "1", "game");
    check(&game, "a.scm", "(use-modules (a))", "guile");
    let goldfish = Profile::named("goldfish").unwrap();
    check(goldfish, "a.scm", "(define-library (a))", "goldfish");
    check(goldfish, "a.sls", "1", "r6rs");
}

#[test]
fn a_program_is_told_from_a_script() {
    let top_level = |path: &str, text| {
        Profile::named("r6rs").unwrap().top_level(path.as_ref(), &SyntaxTree::parse(text, Lexis::default()))
    };
    assert_eq!(top_level("a.sps", "(import (chezscheme))"), TopLevel::Program);
    assert_eq!(top_level("a.sps", "#! /bin/scheme --script\n(import (rnrs))"), TopLevel::Script);
    assert_eq!(top_level("a.ss", "(import (chezscheme))"), TopLevel::Script);
    assert_eq!(top_level("a.ss", "(import (rnrs))"), TopLevel::Either);
    assert_eq!(top_level("a.sps", "1"), TopLevel::Script);
}

#[test]
fn evidence_outlives_only_an_edit_that_cannot_change_it() {
    let top = Profile::named("r6rs").unwrap();
    for (text, old, new, lasts) in [
        ("(import (rnrs)) (define (f) (car x))", "car", "cdr", true),
        ("(library (a) (export) (import (rnrs)) (define (f) (car x)))", "car", "cdr", true),
        ("(import (only (rnrs) car)) (define (f) 1)", "rnrs", "guile", false),
        ("(import (rnrs)) (define (f) (car x))", "car", "use-modules", false),
        ("(define (f) (car x))", "car", "inlet", false),
    ] {
        let (path, edited) = (Path::new("a.scm"), Arc::<str>::from(text.replace(old, new)));
        let tree = SyntaxTree::parse(text, top.lexis(path));
        let edit = scheme_document::Difference::between(text, &edited);
        let (revised, difference) = tree.revised(&edited, edit).unwrap();
        assert_eq!(top.evidence(path, &tree).outlives(&tree, &revised, difference), lasts, "{edited}");
    }
}
