//! An edit expands only the forms that it affects, and gives what expanding all of them would.

use std::sync::Arc;

use fastrand::Rng;
use scheme_expander::{Unit, UnitId, expand, expand_around, expand_around_again};

use super::described::described;
use crate::fixture::{Fixture, path};
use crate::state::Analysis;
use crate::types::{Reuse, Scope, Typing};

/// Macros of each kind, in the syntax that both dialects below share.
const MACROS: &str = r#"
(define-syntax def (syntax-rules () ((_ name value) (define name (let ((t value)) (if t t 0))))))
(define-syntax twice (lambda (s) (syntax-case s () ((_ e) #'(let ((t e)) (+ t t))))))
(define-syntax hidden (lambda (s) (with-syntax (((t) (generate-temporaries '(t)))) #'(define t 1))))
(define-syntax counted
  (let ((count 0))
    (lambda (s)
      (set! count (+ count 1))
      (syntax-case s () ((_ name) (if (odd? count) #'(define (name) 1) #'(define (name a) a)))))))
(define-syntax stored
  (let ((seen (vector '())))
    (lambda (s)
      (syntax-case s ()
        ((_ e) (let ((last (vector-ref seen 0))) (vector-set! seen 0 (list #'e)) (if (null? last) #'e #'(car e))))))))
(define-syntax shape (syntax-rules () ((_ name (label ...)) (define-syntax name (syntax-rules (label ...) ((_ label e) e) ...)))))
(shape pick (left right))
(define-syntax serial (lambda (s) (if (odd? (next!)) #''odd #'"even")))
(define-syntax inlined
  (syntax-rules ()
    ((_ name a body)
     (begin (define (whole a) body)
            (define-syntax name (lambda (s) (syntax-case s () ((_ e) #'(let ((a e)) body)) (_ #'whole))))))))
(define-syntax spliced
  (syntax-rules ()
    ((_ name body) (let-syntax ((inner (syntax-rules () ((_ e) (list e))))) (define (name) (inner body))))))
(define-syntax holding
  (lambda (s)
    (syntax-case s ()
      ((_ name e)
       (let ((table (make-eq-hashtable)))
         (hashtable-set! table 'code #'e)
         #`(define-syntax name (let ((held '#,table)) (lambda (s) (hashtable-ref held 'code #f)))))))))
(define-syntax skip (syntax-rules () ((_ e) 0)))"#;

const EXPORTS: &str = "def twice hidden counted stored pick skip serial inlined shape spliced holding";

/// The name of the edited file, the text around its forms, and the file with the macros.
pub(super) fn project(kind: u64) -> (&'static str, [&'static str; 2], String) {
    let counter = "(define next! (let ((count 0)) (lambda () (set! count (+ count 1)) count)))";
    let library = format!(
        "--- c.sls\n(library (c) (export next!) (import (chezscheme)) {counter})
         --- m.sls\n(library (m) (export {EXPORTS}) (import (chezscheme) (c)) {MACROS})\n"
    );
    match kind % 6 {
        0 => ("a.sls", ["(library (a) (export f) (import (chezscheme) (m))\n", ")"], library),
        1 => ("a.ss", ["(import (m))\n", ""], library),
        2 => ("a.sps", ["(import (chezscheme) (m))\n", ""], library),
        3 => {
            let includer =
                "--- b.sls\n(library (b) (export f) (import (chezscheme) (m)) (include \"a.scm\"))\n";
            ("a.scm", ["", ""], library + includer)
        }
        5 => ("a.scm", ["", ""], library + "--- b.ss\n(import (m)) (load \"a.scm\")\n"),
        _ => {
            let module = format!("--- m.scm\n(define-module (m) #:export ({EXPORTS})) {counter} {MACROS}\n");
            ("a.scm", ["(define-module (a) #:use-module (m) #:export (f))\n", ""], module)
        }
    }
}

fn name(rng: &mut Rng) -> &'static str {
    ["f", "g", "h", "i", "j", "k", "l", "n", "o", "p", "length"][rng.usize(..11)]
}

pub(super) fn expression(rng: &mut Rng, depth: u8) -> String {
    let (x, inner) = (name(rng), if depth > 0 { expression(rng, depth - 1) } else { "1".into() });
    match rng.u8(..32) {
        0..=2 => format!("({x} {inner})"),
        3 => format!("({x})"),
        4 => x.into(),
        5 => format!("(let ((v {inner})) (car v))"),
        6 => format!("(let ((unused {x})) {inner})"),
        7 => format!("(twice {inner})"),
        8 => format!("(own {inner})"),
        9 => format!("(pick left {inner})"),
        10 => format!("(begin (set! {x} {inner}) \"text\")"),
        11 => format!("(lambda (v) (let ((w {x})) (w v {inner})))"),
        12 => format!("(skip {x})"),
        13 => format!("(with-exception-handler (lambda (c) 1) {x})"),
        14 => format!("(let-syntax ((q (syntax-rules () ((_) {x})))) (q))"),
        15 => format!("(cons {inner} '(a #(b) {x}))"),
        16 => format!("#'({x} {inner})"),
        17 if rng.u8(..3) == 0 => format!("(stored {inner})"),
        18 => format!("(string-length {inner})"),
        19 => "\"text\"".into(),
        20 => "(serial)".into(),
        21 => format!("(lost {inner} (car) \"a.scm\")"),
        22 => format!("(let ((spare 1)) (lenght (let ((unused 1)) ({x} {inner} 2))))"),
        23 => format!("(let ((counter {inner})) (define-thing {x} 1) (+ counter coutner))"),
        24 => format!("(let () (define (early) (late)) (gone late) (define late {inner}) early)"),
        25 => format!("(vector-rf {x} missing)"),
        27 => {
            format!("(let-values (((one two) ({x} {inner}))) (let ((effect ({x} 1)) (idle (car '(1)))) 1))")
        }
        28 => format!(
            "(let () (define (local) (display 1)) (define spare (local)) (define-syntax q (syntax-rules ())) {inner})"
        ),
        26 => format!("(cond-expand (other (let ((v {x})) (skip v))) (else {inner}))"),
        _ => format!("(+ 1 {inner})"),
    }
}

pub(super) fn form(rng: &mut Rng) -> String {
    let (x, y, value) = (name(rng), name(rng), expression(rng, 1));
    // A macro that recurs without end takes long to reach its limit.
    let template = value.replace(&format!("({x} "), "(list ").replace(&format!("({x})"), "1");
    match rng.u8(..38) {
        0..=2 => format!("(define {x} {value})"),
        3..=5 => format!("(define ({x}) {value})"),
        6 | 7 => format!("(def {x} {value})"),
        8 => format!("(define-syntax own (syntax-rules () ((_ e) (let ((t e)) ({y} t)))))"),
        9 => format!("(define-syntax own (lambda (s) (syntax-case s () ((_ e) #'(cons e '{y})))))"),
        10 => format!("(define-syntax own (lambda (s) ({y} s)))"),
        11 => format!("(define-syntax {x} (syntax-rules () ((_ . e) {template})))"),
        12 => format!("(counted {x})"),
        13 => "(hidden)".into(),
        14 => format!("(begin (define ({x} a) a) {value})"),
        15 => ["(import (only (rnrs) car))", "(use-modules (srfi srfi-1))", "(import (lost))"]
            [rng.usize(..3)]
        .into(),
        16 => format!("(define-record-type {x} (fields {y}))"),
        17 => format!("(define* ({x} #:key {y}) {y})"),
        18 => format!("(define-property {x} {y} {value})"),
        19 => format!("(define ({x} thunk) (guard (c (#t 1)) (thunk)))"),
        20 => value,
        21 => format!("(inlined {x} a {template})"),
        22 => format!(
            "(define-syntax {x} (let ((n 1)) (lambda (s) (syntax-case s () ((_ e) #'(let ((t e)) (own ({y} n t))))))))"
        ),
        23 => format!(
            "(define-syntax {x} (lambda (s) (own (let-syntax ((q (syntax-rules () ((_) {y})))) #'(q)))))"
        ),
        24 => format!("(define-syntax {x} (syntax-rules () ((_ e) (twice (skip '({y} e))))))"),
        25 => format!("(shape {x} ({y}))"),
        26 => format!("(spliced {x} {value})"),
        29 => format!("(define ({x} a) (define-record-type r (fields v)) (if (r? a) (r-v a) {value}))"),
        30 => format!("(define ({x} a) (define-record-type r (fields v)) (if a (make-r {value}) r?))"),
        27 => format!("(holding {x} (twice (car (list 1))))"),
        28 => format!("(indirect-export {x} {y})"),
        _ => format!("(define ({x} a) (if a {value} a))"),
    }
}

fn change(forms: &mut Vec<String>, rng: &mut Rng) {
    let (at, other) = (rng.usize(..forms.len()), rng.usize(..forms.len()));
    match rng.u8(..10) {
        0 if forms.len() > 8 => drop(forms.remove(at)),
        1 => forms.insert(other, forms[at].clone()),
        2 => forms.swap(at, other),
        3 => forms.insert(at, form(rng)),
        4 => forms[at] = form(rng),
        5 => forms[at] = forms[at].replacen(' ', "  ", 3),
        6 => forms[at].insert_str(0, "; Moved.\n"),
        7 => forms[at] = forms[at].replace('1', &expression(rng, 0)),
        _ => forms[at] = forms[at].replacen(" a)", [")", " a b)"][rng.usize(..2)], 1),
    }
}

pub(super) fn analysis(fixture: &Fixture, name: &str) -> Arc<Analysis> {
    fixture.snapshot(|it| it.owners(it.file_id(&path(name)).unwrap()).remove(0))
}

/// Compares a file's result, and a draft at an offset, with those that reuse nothing.
#[track_caller]
pub(super) fn assert_fresh(fixture: &Fixture, name: &str, earlier: &Analysis, offset: usize) {
    let result = analysis(fixture, name);
    fixture.snapshot(|snapshot| {
        let (id, host) = (UnitId(result.file.0), snapshot.host(result.file));
        let source = snapshot.state().source(result.file).unwrap();
        let options = snapshot.settings().options_for(&source.path);
        let all = |unit: &_| described(unit, &Typing::of(unit, &host, Scope::Variables, Reuse::Never));
        let assert_same = |what: &str, found: Vec<String>, expected: Vec<String>| {
            let difference = found.iter().zip(&expected).rfind(|(a, b)| a != b);
            assert!(
                found == expected,
                "{difference:#?} in the {what} at {offset} in\n{}",
                fixture.text(name)
            );
        };
        let found = described(result.unit().unwrap(), result.typing());
        assert_same("result", found, all(&expand(id, &source, &options, &host)));
        let text = snapshot.text(snapshot.file_id(&path(name)).unwrap()).unwrap().source;
        let (place, earlier) = ((text, (offset as u32).into()), earlier.reusable().unit.as_deref().ok());
        let is_wanted = |name: &scheme_expander::Name| name.as_str() < "h";
        let draft = expand_around_again(id, &source, &options, &host, earlier, place, &is_wanted);
        // A draft promises nothing of the local variables that are out of sight.
        let in_sight = |unit: &Unit| {
            let visible = unit.names_at(place.0, place.1).into_iter().filter(|it| !it.binding.is_global());
            let visible =
                visible.map(|it| format!("{it:?} {:?}", unit.binding(it.binding).map(|it| it.kind())));
            all(unit).into_iter().filter(|it| !it.starts_with("local")).chain(visible).collect()
        };
        assert_same(
            "draft",
            in_sight(&draft),
            in_sight(&expand_around(id, &source, &options, &host, place, &is_wanted)),
        );
    });
}

/// `SEEDS=1000 cargo test random_edits` tries more.
#[test]
fn random_edits_give_what_a_fresh_expansion_does() {
    let (mut forms_in_all, mut expanded) = (0, 0);
    for seed in 0..std::env::var("SEEDS").map_or(12, |count| count.parse().unwrap()) {
        let (mut rng, (file, [before, after], others)) = (Rng::with_seed(seed), project(seed));
        let defined = "f g h i j k l n o p"
            .split(' ')
            .map(|it| format!("(define ({it} a) {})", expression(&mut rng, 1)));
        let mut forms: Vec<String> = defined.collect();
        forms.insert(0, "(define-syntax own (syntax-rules () ((_ e) (list e 'own))))".into());
        let (mut fixture, mut last) = (Fixture::new(&others), forms.clone());
        fixture.edit(file, &format!("{before}{}{after}", forms.join("\n")));
        for _ in 0..10 {
            let earlier = analysis(&fixture, file);
            match rng.u8(..6) {
                0 => std::mem::swap(&mut forms, &mut last),
                _ => {
                    last = forms.clone();
                    (0..rng.usize(1..3)).for_each(|_| change(&mut forms, &mut rng));
                }
            }
            let mut text = format!("{before}{}{after}", forms.join("\n"));
            if rng.u8(..6) == 0 {
                text.insert_str(rng.usize(..text.len()), ["(", ")", "\"", "'"][rng.usize(..4)]);
            }
            fixture.edit(file, &text);
            assert_fresh(&fixture, file, &earlier, rng.usize(..text.len()));
            forms_in_all += forms.len();
            expanded += analysis(&fixture, file).unit().unwrap().expanded_forms().unwrap_or(forms.len());
        }
    }
    assert!(expanded * 10 < forms_in_all * 9, "{expanded} of {forms_in_all} forms were expanded");
}

/// How many forms are expanded, and how many statements inferred, when a part of a text is replaced.
#[track_caller]
fn cost(kind: u64, forms: &str, old: &str, new: &str) -> (usize, usize) {
    let (file, [before, after], others) = project(kind);
    let (mut fixture, text) = (Fixture::new(&others), format!("{before}{forms}{after}"));
    fixture.write(file, &text);
    analysis(&fixture, file);
    fixture.edit(file, &format!("{text} "));
    let earlier = analysis(&fixture, file);
    assert!(text.contains(old));
    fixture.edit(file, &text.replacen(old, new, 1));
    assert_fresh(&fixture, file, &earlier, 0);
    let result = analysis(&fixture, file);
    // The header is always expanded, and a `load` is a statement too.
    (
        result.unit().unwrap().expanded_forms().unwrap() - [1, 1, 1, 2, 1, 2][kind as usize],
        result.typing().inferred_statements().unwrap() - usize::from(kind == 5),
    )
}

const FORMS: &str =
    "(define (f a) (twice a))\n(def g (pick left 1))\n(define (h) (f g))\n(define (i) (h))\n(define (j) 2)\n";

#[test]
fn an_edit_in_a_body_costs_one_form() {
    for kind in 0..6 {
        assert_eq!(cost(kind, FORMS, "(twice a)", "(twice (twice a))"), (1, 1), "{kind}");
        assert_eq!(cost(kind, FORMS, "(def g", "; Moved.\n(def g"), (0, 0), "{kind}");
        assert_eq!(cost(kind, FORMS, "(def g", "(define (new) 1)\n(def g"), (1, 1), "{kind}");
        assert_eq!(cost(kind, FORMS, "(twice a))", "(twice a)").0, 1, "{kind}");
    }
}

#[test]
fn a_new_arity_or_name_costs_the_forms_that_mention_it() {
    assert_eq!(cost(0, FORMS, "(h) (f g)", "(h b) (f g)").0, 2);
    assert_eq!(cost(4, FORMS, "(def g", "(def gone").0, 2);
}

#[test]
fn a_new_type_is_followed_without_expanding_its_readers() {
    assert_eq!(cost(0, FORMS, "(f g))", "(f g) 'done)"), (1, 2));
}

#[test]
fn an_edit_of_a_macro_costs_its_uses() {
    let forms = format!("(define-syntax own (syntax-rules () ((_) 1)))\n(define (k) (own))\n{FORMS}");
    assert_eq!(cost(0, &forms, "(_) 1", "(_)  1").0, 2);
    assert_eq!(cost(0, &forms, "(j) 2", "(j) 3").0, 1);
}

#[test]
fn a_counter_has_only_the_uses_expanded_that_find_it_changed() {
    let forms = "(define (f) (serial))\n(define (g) (serial))\n(define (h) (twice 1))\n(define (j) 2)";
    assert_eq!(cost(0, forms, "(j) 2", "(j) 3").0, 1);
    assert_eq!(cost(0, forms, "(g) (serial)", "(g)  (serial)").0, 1);
    assert_eq!(cost(0, forms, "(define (f) (serial))", "").0, 1);
}

#[test]
fn a_form_that_splices_its_definitions_out_of_let_syntax_is_reused() {
    let forms = "(spliced g (twice 1))\n(define (h) (g))\n(define (j) 2)";
    for kind in 0..4 {
        assert_eq!(cost(kind, forms, "(j) 2", "(j) 3").0, 1, "{kind}");
    }
}

#[test]
fn a_macro_that_holds_a_value_is_reused_and_its_syntax_moves() {
    let forms = "(define (j) 2)\n(holding g (j))\n(define (h) (g))\n(define (k) (g) 1)";
    assert_eq!(cost(0, forms, "(j) 2", "(j) 234").0, 1);
    assert_eq!(
        cost(
            0,
            forms,
            "(j) 2)\n(holding g (j))\n(define (h) (g)",
            "(j) 234)\n(holding g (j))\n(define (h)  (g)"
        )
        .0,
        2
    );
}

#[test]
fn a_macro_further_down_is_followed() {
    let forms = "(define (f) (own))\n(define (g) (own))\n(define (j) 2)\n(define-syntax own (syntax-rules () ((_) j)))";
    assert_eq!(cost(0, forms, "(j) 2", "(j) 234").0, 1);
    assert_eq!(cost(0, forms, "(_) j", "(_)  j").0, 3);
}

#[test]
fn state_in_a_transformer_has_all_procedural_uses_expanded() {
    let forms = "(counted f)\n(counted g)\n(define (h) (twice 1))\n(define (j) 2)\n(define (k) 2)";
    assert_eq!(cost(0, forms, "(j) 2", "(j) 3").0, 4);
    assert_eq!(cost(0, forms, "(counted f)", "").0, 2);
}

#[test]
fn changing_a_new_object_that_ends_up_in_the_output_is_no_state() {
    let forms = "(define-syntax boxed (lambda (s) (let ((table (make-eq-hashtable))) (hashtable-set! table 1 2) #`'#,table)))
                 (define (f) (boxed))\n(define (g) (boxed))\n(define (h) (twice 1))\n(define (j) 2)";
    assert_eq!(cost(0, forms, "(j) 2", "(j) 3").0, 1);
}

#[test]
fn a_long_file_is_ready_for_its_first_edit_once_the_workspace_is_idle() {
    let text: String = (0..1500).map(|it| format!("(define (step{it} x) (+ x {it}))\n")).collect();
    let mut fixture = Fixture::new(&text);
    fixture.workspace.finish(&mut |_| {});
    fixture.edit("a.scm", &text);
    fixture.workspace.finish(&mut |_| {});
    fixture.edit("a.scm", &text.replace(" 77)", " 78)"));
    assert_eq!(analysis(&fixture, "a.scm").unit().unwrap().expanded_forms(), Some(1));
}

/// Compares a file's result with a fresh one after a part of its text is replaced.
#[track_caller]
fn check_edit(others: &str, file: &str, text: &str, old: &str, new: &str) {
    let mut fixture = Fixture::new(others);
    for text in [text, &format!("{text} ")] {
        fixture.edit(file, text);
        analysis(&fixture, file);
    }
    let earlier = analysis(&fixture, file);
    assert!(text.contains(old) && earlier.unit().unwrap().expanded_forms().is_some());
    fixture.edit(file, &text.replacen(old, new, 1));
    assert_fresh(&fixture, file, &earlier, 0);
}

#[test]
fn a_transformer_that_runs_its_own_file_leaves_the_core_tree_whole() {
    let text = "(library (h) (export t) (import (rnrs)) (define (pad a) a) (define (other) 1) (define t (list 1)))
                (library (b) (export u) (import (rnrs) (h)) (define-syntax m (lambda (s) (car t))) (define (u) (m)))";
    check_edit("", "a.sls", text, "(pad a) a", "(pad b) b");
}

#[test]
fn a_definition_that_changes_another_value_is_state() {
    let others = "--- h.sls\n(library (h) (export t p) (import (rnrs))
                    (define t (make-eq-hashtable)) (define p (begin (hashtable-set! t 'a 1) 1)))
                  --- l.sls\n(library (l) (export first second) (import (rnrs) (h))
                    (define-syntax first (lambda (s) p))
                    (define-syntax second (lambda (s) (if (hashtable-ref t 'a #f) #''(1) #'5))))";
    let text = "(import (rnrs) (l)) (define (a) (first)) (define (f) (car (second))) (a) (f)";
    check_edit(others, "a.sps", text, "(car ", "(car  ");
}

#[test]
fn exporting_all_is_done_each_time() {
    let text = "(define-module m) (select-module m) (export-all) (define (f) 1)";
    check_edit("", "m.scm", text, "1", "2");
}

#[test]
fn the_order_of_a_macro_is_judged_again_when_its_script_is_closed() {
    let text = "(load \"lost.ss\") (define (f) (m 1)) (define-syntax m (syntax-rules () ((_ e) e)))";
    check_edit("", "a.ss", text, "(load \"lost.ss\")", "");
}

#[test]
fn a_form_with_an_unbound_name_is_reused_and_still_judged() {
    let forms = format!("(define (k items) (lenght itmes))\n(define (l) (lost (car)))\n{FORMS}");
    for kind in 0..6 {
        let (expanded, _) = cost(kind, &forms.replace("(car)", "1"), "(j) 2", "(j) 3");
        assert_eq!(expanded, 1, "{kind}");
    }
    // A near name tells that the operator is a procedure, and so that the call in it is wrong.
    cost(0, &forms, "(define (j) 2)", "(define (list2) 2) (define (lose a) a)");
}

#[test]
fn a_form_that_defines_a_macro_is_reused_and_its_templates_move() {
    let forms =
        "(define (j) 2)\n(inlined g a (let ((t a)) (j) t))\n(define-syntax own (lambda (s) #'(g (j))))
                 (define (f) (list (own) 1))\n(define (h) (g (own)))";
    for kind in 0..6 {
        assert_eq!(cost(kind, forms, "(j) 2", "(j) (let ((more 2)) more)").0, 1, "{kind}");
        assert_eq!(cost(kind, forms, "(own) 1", "(own) (g 2)").0, 1, "{kind}");
    }
}

#[test]
fn a_second_name_for_a_transformer_shares_its_state() {
    let text = "(import (m)) (define-syntax again counted) (again f) (counted g) (define (j) (g 2))";
    check_edit(&project(1).2, "a.ss", text, "2", "3");
}

#[test]
fn a_transformer_that_is_computed_has_its_helpers_expanded_first() {
    let text = "(define (a x) x) (define (make b) (lambda (s) b)) (define-syntax one (make 1)) (define-syntax two (make 2))";
    check_edit("", "a.ss", text, "(define-syntax one (make 1))", "");
}

#[test]
fn a_choice_by_features_is_reused_and_one_by_libraries_is_not() {
    let form = |test| format!("(define (k) (cond-expand ({test} (j)) (else 2)))\n{FORMS}");
    assert_eq!(cost(4, &form("other"), "(j) 2", "(j) 3").0, 1);
    assert_eq!(cost(4, &form("(library (other))"), "(j) 2", "(j) 3").0, 2);
    let text = "(import (scheme base) (scheme char) (scheme cxr))
                (define (f) (cond-expand (other (caddr '(1))) (else (let ((a 1) (a 2)) a))))
                (define (g) (cond-expand (other char-upcase) (else 1))) (f) (g) (define (j) 2)";
    check_edit("", "a.scm", text, "(j) 2", "(j) 3");
}

#[test]
fn an_edit_of_a_macro_does_not_cost_the_templates_that_mention_it() {
    let forms =
        "(define-syntax early (syntax-rules () ((_) (own))))\n(define-syntax own (syntax-rules () ((_) 1)))";
    assert_eq!(cost(0, forms, "(_) 1", "(_) 2").0, 1);
}

#[test]
fn a_form_with_an_unused_variable_is_reused_and_still_judged() {
    let forms = format!("(define (k) (let ((spare (display 1)) (idle (car '(1)))) 1))\n{FORMS}");
    for kind in 0..6 {
        assert_eq!(cost(kind, &forms, "(j) 2", "(j) 3").0, 1, "{kind}");
        assert_eq!(cost(kind, &forms, "(j) 2", "(j) (skip idle)").0, 1, "{kind}");
    }
}

#[test]
fn a_binder_is_used_if_its_copy_in_another_definition_is() {
    let text = "(import (rnrs))
                (define-syntax both
                  (syntax-rules ()
                    ((_ a b q e) (begin (define (a) (let-syntax ((q (syntax-rules () ((_ v) 0)))) e))
                                        (define (b) (let-syntax ((q (syntax-rules () ((_ v) v)))) e))))))
                (both f g use (let ((x 1)) (use x))) (define (j) 2) (f) (g) (j)";
    check_edit("", "a.sps", text, "(j) 2", "(j) 3");
}

#[test]
fn a_name_is_no_longer_unbound_once_a_reused_form_has_defined_it() {
    let others = "--- l.sls\n(library (l) (export m) (import (rnrs))
                    (define-syntax m (syntax-rules (x) ((_ x n) (define n 1)) ((_ y n) (define (n) 2)))))";
    let text = "(import (chezscheme) (l)) (m x v) (define x (lambda () (x))) (v)";
    check_edit(
        others,
        "a.ss",
        text,
        "(m x v) (define x (lambda () (x)))",
        "(define x (lambda () (x))) (m x v)",
    );
}

#[test]
fn a_record_of_a_macro_keeps_no_trace_of_its_uses() {
    for template in ["#'k", "#'(set! k 2)"] {
        let text =
            format!("(import (rnrs)) (define-syntax m (lambda (x) (let ((k 1)) {template}))) (display (m))");
        check_edit("", "a.sps", &text, "(m))", "1)");
    }
    let text = "(import (rnrs)) (define-syntax z (syntax-rules () ((_) (car 1)))) (define (f) (guard (e (#t e)) (z))) (display (z))";
    check_edit("", "a.sps", text, "(guard (e (#t e)) (z))", "1");
}

#[test]
fn a_form_that_is_most_of_its_file_is_reused_once_the_edits_have_left_it() {
    let text = format!("(import (rnrs)) (define (long) 'a {} 1) (define (j) 2)", "(display 1) ".repeat(800));
    let mut fixture = Fixture::new("");
    fixture.edit("a.sps", &text);
    let mut expanded = |text: String| {
        let earlier = analysis(&fixture, "a.sps");
        fixture.edit("a.sps", &text);
        assert_fresh(&fixture, "a.sps", &earlier, 0);
        // The header is always expanded.
        analysis(&fixture, "a.sps").unit().unwrap().expanded_forms().unwrap() - 1
    };
    expanded(format!("{text} "));
    let text = text.replace("'a", "'b");
    assert_eq!(expanded(text.clone()), 1);
    assert_eq!(expanded(text.replace("(j) 2", "(j) 3")), 2);
    assert_eq!(expanded(text.replace("(j) 2", "(j) 4")), 1);
}

#[test]
fn a_macro_use_that_fails_does_not_cost_the_forms_that_match_literals() {
    let forms = format!("(def k 1)\n(define (l) (pick right 1))\n(define (n) (own car))\n{FORMS}");
    let own = "(define-syntax own (syntax-rules (on) ((_ on) 1) ((_ e) e)))";
    assert_eq!(cost(0, &format!("{own} {forms}"), "(def k 1)", "(def k)").0, 1);
}

#[test]
fn a_template_is_not_tied_to_the_code_of_the_macros_that_it_names() {
    let forms = "(define-syntax own (lambda (s) 1))\n(define (f) #'(own))\n(define (j) 2)";
    assert_eq!(cost(0, forms, "(s) 1", "(s) (let ((v 1)) v)").0, 1);
}

#[test]
fn a_local_record_type_is_inferred_again_only_if_it_gets_out() {
    let forms = |last| format!("(define (j) 2)\n(define (f a) (define-record-type r (fields v)) {last})");
    let inferred = |last| cost(0, &forms(last), "(j) 2", "(j) (let ((v 2)) v)").1;
    assert_eq!(["(r-v (make-r a)) 1", "(make-r a)", "r?"].map(inferred), [1, 2, 2]);
}

#[test]
fn a_type_error_is_withheld_for_a_sound_copy_in_a_far_statement() {
    let padding: String = (0..40).map(|it| format!("(define (p{it}) 1)")).collect();
    let text = format!(
        "(import (rnrs))
         (define-syntax both (syntax-rules () ((_ a b v e) (begin (define (a) (let ((v 1)) e)) {padding}
                                                                  (define (b) (let ((v '(1))) e))))))
         (both f g x (car x)) (define (j) 2) (f) (g) (j)"
    );
    check_edit("", "a.sps", &text, "(j) 2", "(j) 3");
}

#[test]
fn an_unused_variable_in_a_reused_transformer_is_still_judged() {
    let text = "(import (rnrs)) (define (j) 2)
                (define-syntax m (let ((idle (car '(1))) (spare (display 1))) (lambda (s) 1))) (m) (j)";
    check_edit("", "a.sps", text, "(j) 2", "(j) (let ((v 2)) v)");
}

#[test]
fn taking_back_a_costly_edit_costs_nothing() {
    let uses: String = (0..8).map(|it| format!("(define (k{it}) (own))")).collect();
    let text = format!("(import (rnrs)) (define-syntax own (syntax-rules () ((_) 1))) {uses}");
    let mut fixture = Fixture::new("");
    fixture.edit("a.sps", &text[1..]);
    let expanded = [text.clone(), text.replace("(_) 1", "(_) 2"), text].map(|text| {
        let earlier = analysis(&fixture, "a.sps");
        fixture.edit("a.sps", &text);
        assert_fresh(&fixture, "a.sps", &earlier, 0);
        // The header is always expanded.
        analysis(&fixture, "a.sps").unit().unwrap().expanded_forms().unwrap() - 1
    });
    assert_eq!(expanded, [9, 9, 0]);
}

#[test]
fn code_that_a_reused_macro_has_expanded_early_gets_its_numbers_first() {
    let text = "(import (m)) (define (j) 2) (define-syntax length (let ((n 1)) (lambda (s) n)))";
    check_edit(&project(1).2, "a.ss", text, "(j) 2", "(j a) (length a)");
}

#[test]
fn a_local_variable_that_is_written_in_another_form_has_its_type() {
    let text = "(import (m)) (holding g (let ((v 1)) v)) (define (h) (g)) (define (j) 2)";
    check_edit(&project(1).2, "a.ss", text, "(j) 2", "(j) 3");
}
