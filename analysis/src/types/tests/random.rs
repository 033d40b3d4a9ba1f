//! Chez Scheme runs random programs: each value fits its inferred type, and each flagged call that is reached raises.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::judge::{CHEZ, fits};
use crate::fixture::{Fixture, path};

const PROGRAMS: usize = 2000;

/// In a template, `E` is an expression, `V` a variable in scope and `X` and `Y` are new ones, which the expressions
/// after `!` see. A call opens with `{`. Templates are separated by `;`.
const LEAVES: &str =
    "V; V; V; V; V; V; V; V; 0; 1; 2; 1.5; 1/2; #t; #f; \"ab\"; #\\a; 'a; '(); {list 1 2}; {vector 1 2}
    ; {cons 1 \"a\"}; {list {cons 'a 1}}; {make-a 1}; {make-b 1 2}; {make-c 1}; car; number->string; list";
const FORMS: &str = "(if E E E); (if {P V} E E); (if {P V} {F V} V); (if (not {P V}) E V); (and {P V} E); (or E E); (and E E)
    ; (cond [{P V} E] [{P V} V] [else E]); (case V [(a #f) E] [(1 ()) V] [else E]); (if {eq? V E} V E); (when E E)
    ; (begin E E); (begin {F V} E); (begin (assert {P V}) E); (begin (set! V E) E); (begin {M V E} E)
    ; (let ([X E]) ! E); (let ([X E] [Y E]) ! E E); (let* ([X E] [Y X]) ! (try {M Y E}) {F X}); {(lambda (X) ! E) 1}
    ; (let ([X (if {flip} E E)]) ! E); (let ([X E]) ! (try {poke X}) {F X}); (let-values ([(X Y) {values E E}]) ! E)
    ; (let ([f (lambda (X Y) ! E E)]) {f V V}); (let ([f (lambda (X) ! {F X} E)]) (try {f V}) {f V})
    ; (letrec ([f (lambda (X) ! (if {more?} {g E} E))] [g (lambda (X) (if {flip} {F {f X}} E))]) {f V})
    ; (let loop ([X E] [Y E]) ! (if {more?} {loop E {G Y X}} E)); (let loop ([X E]) ! (if {more?} {G E {loop E}} X))
    ; (do ([X E {F X}]) ((not {more?}) X) ! E); {call/cc (lambda (k) (begin (when {P V} {k E}) E))}
    ; (letrec ([f (lambda (X Y) (if {more?} {f Y E} {F X}))]) (try {f V V}) {f V E})
    ; {call/cc (lambda (k) (letrec ([f (lambda (X Y) (when {P Y} {k 1}) (if {more?} {f Y X} {F X}))]) {f V V}))}
    ; {call/cc (lambda (k) (let ([f (lambda (X) ! (when {P X} {k 1}) {F X})]) {f V}))}; (guard (e [{flip} E]) E E)
    ; (let ([X? (lambda (X) (and {P X} {P X}))]) (if {X? V} V {F V})); {F E}; {F V}; {G E E}; {G V V}; {G V E}; {V E}
    ; {map (lambda (X) ! E) {list V V}}; {fold-left (lambda (X Y) ! E) V {list V 1}}; {filter poke {list E}}
    ; {call-with-values (lambda () (if {flip} {values E V} E)) (case-lambda [(X) E] [(X Y) ! E])}
    ; `(,E . ,E); `(1 ,@{list E}); (if {flip} E {error 'f \"no\"})";
const PREDICATES: &str =
    "pair?; null?; list?; number?; integer?; fixnum?; string?; symbol?; vector?; procedure?; not; a?; b?; c?";
const UNARY: &str =
    "car; cdr; cadr; length; reverse; list; vector; list->vector; vector->list; string-length; add1; -; abs
    ; symbol->string; number->string; a-x; b-y; c-x; make-a; not; list-copy; inexact; values";
const BINARY: &str =
    "cons; cons; list; +; *; /; max; append; memq; assq; vector-ref; list-ref; list-tail; equal?; apply; map";
const MUTATORS: &str = "set-car!; set-cdr!; vector-fill!";

const RECORDS: &str = "(define-record-type a (fields x)) (define-record-type b (parent a) (fields y))
    (define-record-type c (fields x))
    (define-syntax try (syntax-rules () [(_ e) (guard (_ [#t #f]) e)]))";

/// What the analysed programs know nothing of. `site` makes a call, and emits how it ended.
const RUNTIME: &str = "(define fuel 0) (define (more?) (set! fuel (- fuel 1)) (> fuel 0))
    (define (flip) (zero? (random 2)))
    (define (poke x) (cond [(pair? x) (set-car! x 'poked)] [(vector? x) (vector-fill! x 'poked)]))
    (define (site n f . arguments)
      (let ([ending 'left])
        (dynamic-wind void
          (lambda ()
            (call-with-values
              (lambda () (with-exception-handler (lambda (e) (set! ending 'raised) (raise e))
                           (lambda () (apply f arguments))))
              (lambda all (set! ending 'left) (apply values all))))
          (lambda () (emit (list ending n))))))
    (define (run n code)
      (do ([round 0 (+ round 1)]) ((= round 4))
        (set! fuel (* 2 round))
        ((make-engine (lambda () (attempt (lambda () (interpret code))
                                   (lambda (values) (emit (list 'value n (describe-all values)))))))
         100000 list list)))";

struct Generator {
    rng: Rng,
    /// Numbers both variables and calls.
    count: usize,
}

impl Generator {
    fn pick(&mut self, choices: &'static str) -> &'static str {
        self.rng.choice(choices.split(';').collect::<Vec<_>>()).unwrap().trim()
    }

    /// Each call starts with its number in a comment.
    fn expression(&mut self, depth: usize, outer: &[String]) -> String {
        let is_leaf = depth == 0 || self.rng.usize(..4) == 0;
        let template = self.pick(if is_leaf { LEAVES } else { FORMS });
        self.count += 1;
        let (new, mut scope) = ([format!("x{}", self.count), format!("y{}", self.count)], outer.to_vec());
        let subject = self.rng.choice(outer).unwrap();
        let mut text = String::new();
        for (index, character) in template.char_indices() {
            text += &match character {
                'E' => self.expression(depth - 1, &scope),
                'V' if self.rng.usize(..4) == 0 => self.rng.choice(outer).unwrap().clone(),
                'V' if is_leaf => outer.last().unwrap().clone(),
                'V' => subject.clone(),
                'X' => new[0].clone(),
                'Y' => new[1].clone(),
                'P' => self.pick(PREDICATES).into(),
                'F' => self.pick(UNARY).into(),
                'G' => self.pick(BINARY).into(),
                'M' => self.pick(MUTATORS).into(),
                '{' => {
                    self.count += 1;
                    format!("(#|{}|#", self.count)
                }
                '}' => ")".into(),
                '!' if template[..index].ends_with(' ') => {
                    scope.extend(
                        new.iter()
                            .zip(['X', 'Y'])
                            .filter(|it| template.contains(it.1))
                            .map(|it| it.0.clone()),
                    );
                    String::new()
                }
                other => other.into(),
            };
        }
        text
    }

    fn program(&mut self) -> String {
        let [a, b, c] = [(); 3].map(|()| self.expression(0, &["'()".into()]));
        let body = self.expression(3, &["u".into(), "v".into()]);
        format!("(let ([u (if (#|0|#flip) {a} {b})] [v {c}]) {body})")
    }
}

#[test]
#[ignore = "needs Chez Scheme"]
fn chez_scheme_agrees_on_random_programs() {
    let mut generator = Generator { rng: Rng::with_seed(7), count: 0 };
    let programs: Vec<String> = (0..PROGRAMS).map(|_| generator.program()).collect();
    let mut fixture = Fixture::new(&format!(
        "--- records.sls\n(library (records) (export make-a make-b make-c a? b? c? a-x b-y c-x try flip more? poke)
           (import (chezscheme)) {RECORDS} (define-values (flip more? poke) (read)))"
    ));
    let (mut types, mut flagged, mut pieces) = (Vec::new(), Vec::new(), Vec::new());
    for (index, program) in programs.iter().enumerate() {
        fixture.write("a.sps", &format!("(import (chezscheme) (records)) (define «»value {program})"));
        types.push(fixture.at("", |it, at| it.binding_type(it.occurrence_at(at).unwrap().symbols[0].id)));
        let document = fixture.snapshot(|it| it.document(it.file_id(&path("a.sps")).unwrap()).unwrap());
        for warning in
            super::found(&fixture, "a.sps").iter().filter(|it| it.code == crate::Code::TypeMismatch)
        {
            let blamed = document.tree().nodes().find(|node| node.range() == warning.range).unwrap();
            let number =
                blamed.parent().unwrap().text().strip_prefix("(#|").and_then(|it| it.split('|').next());
            flagged.extend(number.map(|number| (number.to_owned(), index)));
        }
        pieces.push(format!("(run {index} '{})", program.replace("#|", "site ").replace("|#", " ")));
    }

    let verdicts = CHEZ.run(&format!("{RECORDS} {RUNTIME}"), &pieces);
    let (mut left, mut raised, mut typed) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for verdict in verdicts.root().children() {
        match verdict.children().collect::<Vec<_>>()[..] {
            [ending, call] if ending.text() == "left" => drop(left.insert(call.text())),
            [_, call] => drop(raised.insert(call.text())),
            [_, index, value] => {
                let index: usize = index.text().parse().unwrap();
                let (inferred, program) = (&types[index], &programs[index]);
                assert!(
                    fits(value, inferred),
                    "{program}\n gives {}, not {}",
                    value.text(),
                    inferred.shown()
                );
                typed.extend(inferred.certain().is_informative().then_some(index));
            }
            _ => panic!("{}", verdict.text()),
        }
    }
    for (call, index) in &flagged {
        assert!(!left.contains(call.as_str()), "call {call} did not raise in {}", programs[*index]);
    }
    let reached = flagged.iter().filter(|(call, _)| raised.contains(call.as_str())).count();
    println!("{} programs gave a value of a known type, and {reached} flagged calls raised", typed.len());
    assert!(typed.len() > PROGRAMS / 4 && reached > PROGRAMS / 8);
}
