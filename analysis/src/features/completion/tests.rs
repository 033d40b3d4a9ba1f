use serde_json::json;

use super::*;
use crate::fixture::{Fixture, check};

const LIBRARIES: &str = "--- text.sls
    (library (my text) (export slugify (rename (cut trim))) (import (rnrs))
      (define (slugify s) s) (define cut 1) (define slug-private 2))
    --- all.sls
    (library (my all) (export slugify) (import (only (my text) slugify)))
    --- other.sls
    (library (other) (export slugify) (import (rnrs) (except (my text) slugify)) (define slugify 1))
    --- /lib/srfi/%3a1.sls
    (library (srfi :1) (export xcons) (import (rnrs)) (define xcons 1))
    --- parts/body.scm
    --- parts/notes.txt\n";

/// What a pipeline offers at the `▏` of a file beside the libraries.
fn offered(text: &str, run: impl FnOnce(&Snapshot, FilePosition) -> Vec<Completion>) -> Vec<Completion> {
    let mut fixture = Fixture::with_settings(LIBRARIES, json!({ "library-paths": ["/lib"] }));
    fixture.write("main.scm", &text.replace('▏', "«here»"));
    fixture.at("here", run)
}

fn labels(text: &str) -> Vec<String> {
    offered(text, completion).into_iter().map(|it| it.label).collect()
}

#[track_caller]
fn offers(cases: &[(&str, &[&str])]) {
    for (text, expected) in cases {
        assert_eq!(labels(text), *expected, "{text}");
    }
}

#[test]
fn replaces_the_whole_token_and_ranks_near_names_first() {
    check(
        r#"(define list-y 1) (define (f list-z) (list->v«middle»ec list-«near» cwcc«initials»)) list-«top»
           --- expect
           completes middle list->vector "(list->vector list-"
           first near list-z
           first top list-y
           first initials call-with-current-continuation"#,
    );
}

#[test]
fn names_of_the_expected_type_come_first() {
    let with = |call| labels(&format!("(let ((zork-a \"text\") (zork-b 2)) {call})"));
    assert_eq!(with("(<= 1 zork▏)"), ["zork-b", "zork-a"]);
    assert_eq!(with("(list 1 zork▏)"), ["zork-a", "zork-b"]);
}

/// Far more code than a draft has room for.
fn filler() -> String {
    (0..2000).map(|n| format!("(define (filler{n} x) (+ x {n}))\n")).collect()
}

#[test]
fn a_long_file_is_completed_without_its_analysis() {
    let text = format!(
        "(define (size s) (string-length s)) {} (define zork-a 1) (define zork-b \"text\")
         (define (f zork-c) (size zork«here»)) (define (zork-late) 1)",
        filler()
    );
    let header = "(library (a) (export) (import (chezscheme))";
    for case in [
        text.clone(),
        format!("{header} {text})"),
        format!("(let () {text} 1)"),
        format!("--- a.sls\n{header} (let () (include \"part.ss\") 1))\n--- part.ss\n{text}"),
    ] {
        let fixture = Fixture::new(&case);
        let cold = fixture.at("here", completion);
        let labels: Vec<_> = cold.iter().map(|it| &*it.label).collect();
        assert_eq!(labels, ["zork-b", "zork-c", "zork-a", "zork-late"], "{}", &case[..40]);
        assert_eq!(cold[3].kind, CompletionKind::Binding(BindingKind::Procedure));
        assert_eq!(fixture.analysed(), 0);
        fixture.due();
        assert_eq!(fixture.at("here", completion), cold);
    }
}

#[test]
fn a_draft_runs_whole_transformers_and_finds_their_imports() {
    let helper = format!("(define (name) {} 'zork-made)", filler());
    check(&format!(
        "--- b.sls
         (library (b) (export zork-imported) (import (rnrs)) (define zork-imported 1))
         --- a.ss
         (meta {})
         (define-syntax make
           (lambda (form) (datum->syntax (car (syntax->list form)) `(begin (import (b)) (define ,(name) 1)))))
         (make) zork-m«made» zork-i«imported»
         --- expect
         first imported zork-imported
         first made zork-made",
        &helper[1..helper.len() - 1]
    ));
}

#[test]
fn offers_only_what_is_in_scope() {
    offers(&[
        ("(define (f zork) (let ((y 1))\n  (+ y zor▏\n\n(define g 1)", &["zork"]),
        ("(define (f zork) 1) zor▏", &[]),
        ("(define zor▏ 1)", &[]),
        ("(define-syntax m (syntax-rules () ((_ v e) (let ((v 1) (zorn 2)) e)))) (m zork zor▏)", &["zork"]),
        ("(library (a) (export) (import (rnrs)) (define zork 1) zor▏)", &["zork"]),
        ("(import (rnrs)) (list->v▏)", &["list->vector"]),
        ("(define zebra 1) zerba▏", &["zebra"]),
    ]);
}

#[test]
fn a_template_offers_its_own_variables_beside_those_of_the_pattern() {
    offers(&[
        ("(define-syntax m (syntax-rules () ((_ zorn) (let ((zork 1)) (+ zor▏ 1)))))", &["zorn", "zork"]),
        ("(define-syntax m (lambda (x) #`[(let ((zork #,x)) (or (+ zor▏ 1) ...)) 1]))", &["zork"]),
        ("(define-syntax m (syntax-rules () ((_) (list (let ((zork 1)) 2) zor▏))))", &[]),
    ]);
}

#[test]
fn offers_nothing_in_comments_and_literals() {
    for text in [
        "; ca▏",
        "#| ca▏ |#",
        "#;(ca▏)",
        "(list #;ca▏ 1)",
        "(display \"ca▏\")",
        "\"ca▏",
        "#\\c▏",
        "(library (ca▏))",
    ] {
        offers(&[(text, &[])]);
    }
}

#[test]
fn a_name_that_is_not_imported_brings_its_import() {
    check(&format!(
        r#"{LIBRARIES}--- main.sps
           (import (rnrs) (only (my text) trim)) ; kept
           (slugi«a» 1)
           --- lone.scm
           tri«b»
           --- expect
           completes a slugify "(only (my text) trim slugify)) ; kept" "(slugify 1)"
           completes b trim "(import (my text))""#
    ));
    offers(&[("(import (rnrs)) slug-p▏", &[]), ("(import (rnrs)) 'slugi▏", &[])]);
    assert!(
        offered("(import (rnrs)) (lambda (slugify) slugi▏)", completion)
            .iter()
            .all(|it| it.import.is_empty())
    );
}

#[test]
fn reexports_of_one_binding_are_one_item() {
    let libraries = |reexports| -> Vec<String> {
        let items = offered("slugi▏", |it, at| Completer::default().reexports(reexports).complete(it, at));
        items.into_iter().map(|it| it.libraries.concat()).collect()
    };
    assert_eq!(libraries(Reexports::Grouped), ["(my all)(my text)", "(other)"]);
    assert_eq!(libraries(Reexports::Separate), ["(my all)", "(my text)", "(other)"]);
}

#[test]
fn only_names_that_need_an_import_are_limited() {
    let names: String = (0..100).map(|it| format!(" zork{it}")).collect();
    let library = format!("(library (many) (export{names}) (import (rnrs)))");
    assert_eq!(labels(&format!("{library} (import (rnrs)) zork▏")).len(), 32);
    assert_eq!(labels(&format!("(lambda ({names}) zork▏)")).len(), 100);
}

#[test]
fn a_large_workspace_is_searched_by_the_start_of_the_name() {
    let names: String = (0..5000).map(|it| format!(" name-{it}")).collect();
    let mut fixture = Fixture::new("--- main.sps\n(import (rnrs)) name-4999«prefix» zq«initials»");
    for (last, expected) in [("zork-quux", vec!["zork-quux"]), ("", vec![])] {
        fixture.write("many.sls", &format!("(library (many) (export{names} {last}) (import (rnrs)))"));
        fixture.expect("first prefix name-4999");
        assert_eq!(
            fixture.at("initials", completion).iter().map(|it| &it.label).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn filters_and_the_limit_compose() {
    let text = "(import (rnrs)) (define (slow) 1) (lambda (slim) sl▏)";
    let run = |completer: Completer| -> Vec<String> {
        let completer = completer.matcher(Matcher::Prefix);
        offered(text, |it, at| completer.complete(it, at)).into_iter().map(|it| it.label).collect()
    };
    let with = |filter| run(Completer::default().filter(filter));
    assert_eq!(with(CompletionFilter::Scope(vec![CompletionScope::TopLevel])), ["slow"]);
    assert_eq!(with(CompletionFilter::Kind(vec![CompletionKind::Binding(BindingKind::Parameter)])), ["slim"]);
    assert_eq!(with(CompletionFilter::Library("(other)".into())), ["slugify"]);
    assert_eq!(with(CompletionFilter::Prefix("slo".into())), ["slow"]);
    assert_eq!(run(Completer::default().limit(2)), ["slim", "slow"]);
}

#[test]
fn an_import_takes_library_names() {
    offers(&[
        ("(import (add-prefix (my t▏", &["text"]),
        ("(import (drop-prefix (alias (my t▏", &["text"]),
        ("(import (add-prefix (my text) ▏))", &[]),
        ("(import (my ▏))", &["all", "text"]),
        ("(import (rnrs) (prefix (my t▏", &["text"]),
        ("(import (my▏))", &["my all", "my text"]),
        ("(import (my▏ text))", &["my"]),
        ("(import (rnrs) oth▏)", &["(other)"]),
        ("(import (rnrs sor▏))", &["sorting"]),
        ("(import (srfi ▏))", &[":1"]),
        ("(import (onl▏))", &["only"]),
        ("(import (prefix (my text) ▏))", &[]),
        ("(lambda (import zork) (import (zor▏)))", &["zork"]),
    ]);
}

#[test]
fn an_import_set_takes_the_exports_of_the_set_inside() {
    offers(&[
        ("(import (only (my text) ▏))", &["trim", "slugify"]),
        ("(import (except (my text) trim ▏", &["slugify"]),
        ("(import (only (srfi :1) ▏))", &["xcons"]),
        ("(import (only (rnrs sorting) list▏))", &["list-sort"]),
        ("(import (only (prefix (rename (my text) (trim cut)) t:) ▏))", &["t:cut", "t:slugify"]),
        ("(import (only (add-prefix (my text) t:) ▏))", &["t:trim", "t:slugify"]),
        ("(import (only (drop-prefix (only (my text) slugify) slug) ▏))", &["ify"]),
        ("(import (only (alias (my text) (trim cut)) ▏))", &["cut", "trim", "slugify"]),
        ("(import (only (library (my text)) ▏))", &["trim", "slugify"]),
        ("(import (alias (my text) (tr▏)))", &["trim"]),
        ("(import (alias (my text) (trim ▏)))", &[]),
        ("(import (rename (my text) (tr▏)))", &["trim"]),
        ("(import (rename (my text) (trim ▏)))", &[]),
    ]);
}

#[test]
fn an_export_takes_the_definitions_that_it_lacks() {
    offers(&[
        ("(library (a) (export one ▏) (import (rnrs)) (define one 1) (define (two x) x))", &["two"]),
        ("(library (a) (export (rename (on▏ uno))) (import (rnrs)) (define one 1))", &["one"]),
        ("(library (a) (export (rename (one ▏))) (import (rnrs)) (define one 1))", &[]),
        ("(library (a) (export slugi▏) (import (my text)))", &["slugify"]),
        ("(define-library (a) (export ▏) (import (scheme base)) (begin (define one 1)))", &["one"]),
    ]);
}

#[test]
fn an_inclusion_takes_paths() {
    offers(&[
        ("(include \"par▏\")", &["parts/"]),
        ("(load \"parts/▏\")", &["body.scm"]),
        ("(load \"parts/b▏", &["body.scm"]),
        ("(load \"mai▏\")", &[]),
        ("(load \"par\"▏)", &[]),
        ("(lambda (load) (load \"par▏\"))", &[]),
    ]);
    assert!(labels("(include \"▏\")").contains(&"text.sls".into()));
    assert_eq!(offered("(load \"parts/b▏x.scm\")", completion)[0].edit.range.len(), 6.into());
}

#[test]
fn a_standard_form_has_a_snippet_where_it_starts_a_new_list() {
    let snippet = |text| offered(text, completion).swap_remove(0).snippet;
    assert_eq!(snippet("(import (prefix (rnrs) $)) ($unles▏)").unwrap(), "\\$unless ${1:test} $0");
    for text in ["(unles▏ a b)", "(list unles▏)", "'unless '(unles▏)", "(lambda (unless) (unles▏))"] {
        assert_eq!(snippet(text), None, "{text}");
    }
}

#[test]
fn an_import_takes_modules_and_their_exports() {
    let module = "(module zork (one (two aid)) (define one 1) (define two 2) (define aid 3)) (define zorn 1)";
    offers(&[
        (&format!("{module} (import zor▏)"), &["zork"]),
        (&format!("{module} (import (prefix zor▏ z:))"), &["zork"]),
        (&format!("{module} (let () (import (only zork ▏)) 1)"), &["one", "two"]),
        (&format!("{module} (import (only (prefix zork z:) z:one ▏))"), &["z:two"]),
        (&format!("{module} (import (only zorn ▏))"), &[]),
        (&format!("(let () {module} 1) (import zor▏)"), &[]),
    ]);
}

#[test]
fn a_header_takes_its_keywords() {
    offers(&[
        ("(library (a) (exp▏))", &["export"]),
        ("(library (a) (export) (▏))", &["import"]),
        ("(library (a) (export (ren▏)) (import))", &["rename"]),
        ("(define-library (a) (imp▏", &["import"]),
        ("(define-library (a) (import (scheme base)) (cond-expand (else (beg▏))))", &["begin"]),
        ("(define-library (a) (import (scheme base)) (begin (define zork 1) (zor▏)))", &["zork"]),
        ("(library (a) (export) (import (rnrs)) (define zork 1) (zor▏))", &["zork"]),
    ]);
}

#[test]
fn an_odd_name_is_written_as_its_dialect_reads_it() {
    offers(&[
        ("(import (scheme base)) (define |zork a| 1) zork▏", &["|zork a|"]),
        ("(import (rnrs)) (define zork\\x20;a 1) zork▏", &["zork\\x20;a"]),
    ]);
}

#[test]
fn a_finished_name_stays_ahead_of_longer_ones() {
    assert_eq!(labels("(define (f n) (let ([next 1]) (+ n▏ next)))")[0], "n");
    assert_eq!(labels("(define (mapping) 1) (map▏ car '())")[0], "map");
    assert_eq!(labels("(let ([n \"s\"] [next 1]) (+ n▏ 1))")[0], "next");
}

#[test]
fn a_blank_in_a_macro_use_sees_what_the_macro_binds() {
    let macros = "(define-syntax for (syntax-rules () [(_ x l b ...) (map (lambda (x) b ...) l)]))
                  (define-syntax on (syntax-rules () [(_ [x b ...]) (lambda (x) b ...)]))";
    let sees = |text: &str| labels(&format!("{macros} {text}")).contains(&"elem".into());
    for text in ["(for elem '(1) ▏)", "(for elem '(1) 1 ▏ 2)", "(on [elem ▏])", "(for elem '(1) ▏"] {
        assert!(sees(text), "{text}");
    }
    assert!(!sees("(for elem ▏ 1)") && !sees("(for elem '(1) 1) ▏"));
    assert!(
        labels(&format!("{macros} (on [▏])")).iter().all(|it| !it.trim().is_empty() && !it.contains('\\'))
    );
}

#[test]
fn the_first_import_of_a_script_may_be_of_r7rs() {
    assert!(labels("(import (scheme ▏))").contains(&"base".into()));
}

#[test]
fn imports_wait_until_few_names_in_scope_match() {
    let library = "(library (geo) (export make-point make-) (import (rnrs)))";
    let with = |typed| labels(&format!("{library} (import (rnrs)) ({typed}▏)"));
    assert!(!with("make").contains(&"make-point".into()));
    assert!(with("make-").contains(&"make-".into()));
    assert_eq!(with("make-po")[..2], ["make-polar", "make-point"]);
    assert_eq!(with("make-ve")[0], "make-vector");
}

#[test]
fn installed_names_give_way_to_many_abbreviated_ones() {
    let with = |names| labels(&format!("(import (rnrs)) (lambda ({names}) xc▏)")).contains(&"xcons".into());
    assert!(with("x-c1") && !with("x-c1 x-c2 x-c3 x-c4 x-c5 x-c6"));
}

#[test]
fn portable_code_gets_no_names_of_one_implementation() {
    offers(&[
        ("#!r6rs (import (rnrs)) (pretty-prin▏)", &[]),
        ("#!r6rs (import (rnrs) (only (chezscheme) format)) (pretty-prin▏)", &["pretty-print"]),
        ("#!r6rs (import (rnrs)) (set-cd▏)", &["set-cdr!"]),
    ]);
}

#[test]
fn a_binder_gets_no_names_in_scope() {
    let macros = "(define-syntax for (syntax-rules () [(_ x l b ...) (map (lambda (x) b ...) l)]))";
    let offending: Vec<_> = [
        "(let ((vec▏ 1)) 1)",
        "(let ((vec▏",
        "(let ((▏ 1)) 1)",
        "(let vec▏ () 1)",
        "(let vec▏)",
        "(let loop ((▏)) 1)",
        "(let-values (((a vec▏))))",
        "(do ((vec▏)))",
        "(lambda (a ▏) a)",
        "(lambda vec▏)",
        "(case-lambda ((vec▏)))",
        "(define vec▏)",
        "(define (vec▏))",
        "(define (f a ▏) a)",
        "(define (f . vec▏",
        "(define-values (vec▏))",
        "(define-syntax vec▏)",
        "(define-syntax m (syntax-rules () ((_ vec▏) 1)))",
        "(define-syntax m (syntax-rules () ((_ vec▏))))",
        "(define-syntax m (syntax-rules () ((_) (let ((vec▏ 1)) 1))))",
        "(lambda (x) (syntax-case x () ((_ vec▏))))",
        "(lambda (x) (with-syntax ((vec▏))))",
        "(let-syntax ((vec▏)))",
        "(define-record-type vec▏)",
        "(define-record-type (p vec▏ p?))",
        "(define-record-type p (fields vec▏))",
        "(define-record-type p (fields (mutable vec▏)))",
        "(guard (vec▏))",
        "(guard (vec▏ (#t 1)) 1)",
        "(for vec▏ '() 1)",
        "(for vec▏)",
        "(for ▏ '() 1)",
    ]
    .into_iter()
    .filter(|text| !labels(&format!("(import (chezscheme)) {macros}\n{text}")).is_empty())
    .collect();
    assert_eq!(offending, [""; 0]);
    for text in [
        "(let ((v vec▏)) v)",
        "(let ((v ▏)) v)",
        "(define v vec▏)",
        "(for v vec▏ 1)",
        "(for v (vec▏))",
        "(set! vec▏ 1)",
        "(fluid-let ((vec▏ 1)) 1)",
        "(define-syntax m (syntax-rules () ((_ v) (let ((v v)) v)))) (m vec▏)",
    ] {
        assert!(
            labels(&format!("(import (chezscheme)) {macros}\n{text}")).contains(&"vector".into()),
            "{text}"
        );
    }
}

#[test]
fn a_binder_gets_the_names_that_lack_one() {
    let library = |body| {
        format!("(library (a) (export zork (rename (zorn z)) zord) (import (rnrs)) (define zord 1) {body})")
    };
    offers(&[
        (&library("(define (zor▏) 1)"), &["zork", "zorn"]),
        (&library("(define (f zor▏) 1)"), &[]),
        ("(define (f) (zork 1)) (define (zor▏", &["zork"]),
        ("(define (f) zorn) (define (g zor▏) zork)", &["zork"]),
        ("(define (f) (define zor▏ 1) zork)", &["zork"]),
        ("(define-syntax m (syntax-rules () ((_ zork) (let ((zor▏ 1)) 1))))", &["zork"]),
    ]);
}

#[test]
fn quoted_data_get_the_symbols_that_are_quoted_elsewhere() {
    for data in ["'re▏", "'(a (re▏))", "(quote re▏)", "`(re▏ ,1)", "'#(re▏)", "(case 1 ((re▏) 1))"]
    {
        offers(&[(&format!("(list 'red `(,rest)) {data}"), &["red"])]);
    }
    offers(&[
        ("(lambda (zork) 'zorn `(,zor▏))", &["zork"]),
        ("(define-syntax m (syntax-rules () ((_ zork) 'zor▏)))", &["zork"]),
    ]);
}

#[test]
fn an_installed_library_need_not_be_loaded() {
    let library = |name, export| format!("(library {name} (export {export}) (import (rnrs)))");
    let case = "--- a.sps\n(import (rnrs)) (zor«a»)\n--- b.sld\n(define-library (b) (import (scheme base)) (begin zor«b»))";
    let mut fixture = Fixture::with_settings(case, json!({ "library-paths": ["/lib"] }));
    let found = |fixture: &Fixture, mark| -> Vec<String> {
        fixture
            .at(mark, completion)
            .iter()
            .map(|it| format!("{} {}", it.label, it.libraries.concat()))
            .collect()
    };
    assert_eq!(found(&fixture, "a"), [""; 0]);
    fixture.write("/lib/z.sls", "(library (z) (export zork) (import (z all)))");
    fixture.write("/lib/z/all.sls", &library("(z all)", "zork"));
    fixture.write("/lib/z/private/aid.sls", &library("(z private aid)", "zorn"));
    fixture.write("/lib/y.ikarus.sls", &library("(y)", "zord"));
    fixture.write("/lib/astray.sls", &library("(x)", "zorb"));
    assert_eq!(found(&fixture, "a"), ["zork (z)(z all)"]);
    assert_eq!(found(&fixture, "b"), [""; 0]);
    fixture.expect("completes a zork \"(import (rnrs) (z))\"");
    fixture.delete("/lib/z.sls");
    fixture.write("/lib/z/all.sls", &library("(z all)", "zorg"));
    assert_eq!(found(&fixture, "a"), ["zorg (z all)"]);
}

#[test]
fn a_standard_library_goes_before_others_that_are_installed() {
    let case = "--- /lib/aid.sls
        (library (aid) (export iota printf xcons) (import (rnrs) (aid base)) (define xcons 1))
        --- /lib/aid/base.chezscheme.sls
        (library (aid base) (export iota printf) (import (chezscheme)))
        --- /lib/srfi/%3a1.sls
        (library (srfi :1) (export iota xcons) (import (chezscheme)) (define xcons 1))";
    let mut fixture = Fixture::with_settings(case, json!({ "library-paths": ["/lib"] }));
    for (imports, name, expected) in [
        ("(rnrs)", "xcons", &["(srfi :1)", "(aid)"][..]),
        ("(rnrs)", "iota", &["(srfi :1)"]),
        ("(rnrs)", "printf", &[]),
        ("(rnrs) (only (aid) xcons)", "printf", &["(aid)"]),
    ] {
        fixture.write("a.sps", &format!("(import {imports}) ({name}«here»)"));
        let items = fixture.at("here", completion).into_iter().filter(|it| it.label == name);
        assert_eq!(items.flat_map(|it| it.libraries).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[test]
fn installed_libraries_are_indexed_in_the_background_for_an_editor() {
    let mut fixture = Fixture::with_settings(LIBRARIES, json!({ "library-paths": ["/lib"] }));
    let is_indexed = |fixture: &Fixture| {
        fixture.due();
        fixture.snapshot(|it| it.state().installed.exports("xcons").count() == 1)
    };
    assert!(!is_indexed(&fixture));
    fixture.edit("main.scm", "1");
    assert!(is_indexed(&fixture));
}

#[test]
fn a_procedure_and_a_library_have_snippets() {
    let snippet = |file, text: &str, label| {
        let fixture = Fixture::new(&format!("--- {file}\n{}", text.replace('▏', "«here»")));
        fixture.at("here", completion).into_iter().find(|it| it.label == label)?.snippet
    };
    assert_eq!(
        snippet("a.ss", "(def▏)", "define (name ...)").unwrap(),
        "define (${1:name} ${2:parameter}) $0"
    );
    assert_eq!(snippet("a.ss", "(def▏ a 1)", "define (name ...)"), None);
    assert!(
        snippet("src/shop/cart.sls", "(lib▏)", "library").unwrap().starts_with("library (${1:shop cart})\n")
    );
    assert!(
        snippet("srfi/1.sld", "(def▏", "define-library").unwrap().starts_with("define-library (${1:srfi 1})")
    );
    assert_eq!(snippet("a.ss", "(list (lib▏))", "library"), None);
}

#[test]
fn a_fragment_with_many_owners_is_completed_in_the_library_among_them() {
    let script = |at| format!("--- s{at}.ss\n(define own-script{at} 1) (load \"part.scm\")\n");
    let others = "--- z.sls\n(library (z) (export) (import (chezscheme)) (define own-library 1) (include \"part.scm\"))\n";
    let own = |count| {
        let scripts = String::from_iter((0..count).map(script));
        let fixture = Fixture::new(&format!("--- part.scm\n(define (f) (own-«here»))\n{others}{scripts}"));
        Vec::from_iter(fixture.at("here", completion).into_iter().map(|it| it.label))
    };
    assert_eq!(own(1), ["own-library", "own-script0"]);
    assert_eq!(own(4), ["own-library"]);
}
