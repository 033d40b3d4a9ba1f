//! The layout that keeps what is conventional, the modern one, and blank space. `¶` is a line end.

use proptest::prelude::*;
use proptest::sample::select;
use scheme_document::*;

use crate::generate;

fn with(text: &str, set_up: impl for<'t> Fn(Formatter<'t>) -> Formatter<'t>) -> String {
    let tree = SyntaxTree::parse(text.replace('¶', "\n"), Lexis::Standard);
    let edits = set_up(Formatter::new(&tree).with_layout(Layout::Keep)).document();
    let new = TextEdit::apply(tree.text(), &edits).unwrap();
    if text.contains('¶') { new.replace('\n', "¶") } else { new }
}

fn format(text: &str, layout: Layout) -> String {
    with(text, |it| it.with_layout(layout))
}

#[track_caller]
fn stays(text: &str) {
    becomes(text, text);
}

#[track_caller]
fn becomes(text: &str, expected: &str) {
    assert_eq!(format(text, Layout::Keep), expected);
}

/// The column of the line at the end of a text.
fn enter(text: &str) -> usize {
    let tree = SyntaxTree::parse(text.replace('¶', "\n"), Lexis::Standard);
    let formatter = Formatter::new(&tree).with_layout(Layout::Keep);
    let formatter = formatter.with_declared_styles(|name| (name == "declared").then_some(IndentStyle::Call));
    let edit = formatter.line(TextSize::of(tree.text()));
    let new = TextEdit::apply(tree.text(), edit.as_slice()).unwrap();
    new.lines().last().unwrap().chars().take_while(|it| *it == ' ').count()
}

#[test]
fn conventional_layouts_stay() {
    stays("(cond¶  (a b))¶(cond¶ (a b))¶(cond (a)¶      (b))");
    stays("(match x¶  (a b))¶(match x¶       (a b))");
    stays("(if a¶  b¶  c)¶(f a #:b 1¶     #:c 2)¶'(a b¶  c)");
    stays("(define x (list¶  1¶  2))");
    stays("(let ()¶  (f a¶     b¶  )¶)");
    stays("(export ; all¶        a¶        b)");
}

#[test]
fn other_layouts_are_mended() {
    becomes("(let ((a 1)¶  (b 2))¶     a)", "(let ((a 1)¶      (b 2))¶  a)");
    becomes("(define (f)¶       a¶       b)", "(define (f)¶  a¶  b)");
    becomes("(f a¶         )", "(f a¶   )");
}

#[test]
fn a_library_may_start_at_the_margin() {
    stays("(library (a)¶(export f)¶(import (rnrs))¶(define (f)¶  1)¶)");
    stays("(library (a)¶  (export f)¶  (import (rnrs))¶(define (f)¶  1))");
    becomes(
        "(library (a)¶(export)¶(define a 1)¶   (define b 1))",
        "(library (a)¶(export)¶(define a 1)¶(define b 1))",
    );
    becomes(
        "(library (a)¶  (export)¶  (define a 1)¶(define b 1))",
        "(library (a)¶  (export)¶  (define a 1)¶  (define b 1))",
    );
    becomes("(define (f)¶(define (g)¶  1)¶2)", "(define (f)¶  (define (g)¶    1)¶  2)");
}

#[test]
fn a_stray_line_goes_to_its_siblings() {
    becomes("(list a¶       b¶  c¶  d)", "(list a¶  b¶  c¶  d)");
    becomes("(list a¶      b¶  c¶      d)", "(list a¶      b¶      c¶      d)");
    // The lines inside keep their layout, whether they have slipped along or not.
    becomes("(when a¶       (list b¶    c))", "(when a¶  (list b¶    c))");
    becomes("(when a¶       (list b¶         ;; why¶         c))", "(when a¶  (list b¶    ;; why¶    c))");
}

#[test]
fn an_unusual_width_takes_a_habit() {
    stays("(define (f)¶    (when a¶        b))");
    becomes("(define (f)¶    (when a¶      b))", "(define (f)¶  (when a¶    b))");
}

#[test]
fn only_quoted_data_may_be_a_table() {
    stays("(define table '(¶     1 2¶     3 4¶     5 6))");
    becomes("(f (g¶          1¶          2))", "(f (g¶    1¶    2))");
}

#[test]
fn a_remark_may_go_on_below() {
    stays("(list a   ;; one¶          ;; two¶      b)");
    becomes("(list a¶          ;; two¶      b)", "(list a¶      ;; two¶      b)");
}

#[test]
fn a_new_line_takes_the_declaration_then_the_habit_then_the_convention() {
    assert_eq!(enter("(declared a¶  b¶"), 2);
    assert_eq!(enter("(declared a¶  b)¶(declared a¶"), 10);
    assert_eq!(enter("(mine a¶  b)¶(mine a¶"), 2);
    assert_eq!(enter("(other a¶  b)¶(mine a¶"), 6);
    assert_eq!(enter("(f1 a¶  b)¶(f2 a¶  b)¶(f3 a¶  b)¶(mine a¶"), 2);
    assert_eq!(enter("(guard (e)¶       b)¶(guard (e)¶"), 7);
    assert_eq!(enter("(guard (e)¶"), 2);
    // The space that is left when a line is split is no one's choice.
    assert_eq!(enter("(mine a¶ b)"), 6);
}

#[test]
fn a_text_without_indentation_is_laid_out() {
    let tidy = "(library (a)¶  (export¶    f)¶  (import (rnrs))¶  ;; Why.¶  (define f¶    (case-lambda¶      \
                ((a) (guard (e)¶             (list #(1 2¶                     3)¶                   a))))))";
    let flat = tidy.split('¶').map(str::trim_start).collect::<Vec<_>>().join("¶");
    becomes(&flat, tidy);
    assert_eq!(format(&flat, Layout::Modern), tidy);
    assert_eq!(format(&format(tidy, Layout::Emacs), Layout::Modern), tidy);
    assert_ne!(format(&flat, Layout::Emacs), tidy);
}

#[test]
fn a_bad_token_spoils_only_its_definition() {
    let text = "(library (a)¶  (define (f)¶       #\\bad)¶  (define (g)¶       1))";
    becomes(text, "(library (a)¶  (define (f)¶       #\\bad)¶  (define (g)¶    1))");
    assert_eq!(format(text, Layout::Emacs), text);
    stays("(library (a)¶  (define (f)¶       (g 1]))¶  (define (g)¶       1))");
}

#[test]
fn nothing_lines_up_with_an_exempt_form() {
    let exempt = vec![TextRange::new(14.into(), 20.into())];
    assert_eq!(with("(when a¶      (f¶ 1)¶b)", |it| it.without(exempt.clone())), "(when a¶      (f¶ 1)¶  b)");
}

#[test]
fn trimming_spares_data() {
    let mut all = Whitespace::default();
    (all.trim_trailing_whitespace, all.trim_final_newlines, all.insert_final_newline) = (true, true, true);
    let trimmed = |text| with(text, |it| it.with_whitespace(all));
    assert_eq!(trimmed("(f \"a ¶\" #\\  ¶   b) ; c ¶ ¶¶"), "(f \"a ¶\" #\\  ¶   b) ; c¶");
    assert_eq!(trimmed("a \r\nb\t"), "a\r\nb\r\n");
    assert_eq!(trimmed(""), "");
    stays("a ¶¶");
}

#[test]
fn a_structural_edit_starts_a_line_as_the_text_does() {
    let extended = |text: &str| {
        let document = Document::new(text, Lexis::Standard, None);
        let mut overlay = Overlay::new(&document);
        let last = document.tree().nodes().next_back().unwrap();
        overlay.insert_after(last, Fragment::symbol("new"), Spacing::OwnLine);
        overlay.commit().unwrap().document.text().to_owned()
    };
    assert_eq!(extended("(mine a\n  b)\n(mine c)"), "(mine a\n  b)\n(mine c\n  new)");
    assert_eq!(extended("(mine c)"), "(mine c\n      new)");
}

/// Forms of all kinds, whose lines often start in a column that some layout accepts.
fn loose_program() -> impl Strategy<Value = String> {
    let heads =
        ["f", "define", "let", "when", "do", "cond", "match", "library", "export", "begin", "1", "#:k"];
    let gap = || {
        prop_oneof![3 => Just(" ".to_owned()), 4 => (0..9usize).prop_map(|it| format!("\n{:it$}", "")),
        1 => (0..9usize, 0..9usize).prop_map(|(a, b)| format!("\n{:a$};; c\n{:b$}", "", ""))]
    };
    let form = Just("x".to_owned()).prop_recursive(4, 30, 4, move |inner| {
        let rest = prop::collection::vec((gap(), inner).prop_map(|(gap, it)| gap + &it), 0..5);
        (select(&["(", "(", "(", "'("][..]), select(heads.to_vec()), rest)
            .prop_map(|(open, head, rest)| format!("{open}{head}{})", rest.concat()))
    });
    prop::collection::vec(form, 1..6).prop_map(|forms| forms.join("\n"))
}

fn any_text() -> impl Strategy<Value = String> {
    prop_oneof![2 => loose_program(), 2 => generate::half_typed_program(), 1 => generate::junk()]
}

proptest! {
    #![proptest_config(generate::config(2000))]

    #[test]
    fn keeps_data_and_comments_and_is_idempotent(text in any_text(), layout in select(&[Layout::Keep, Layout::Keep, Layout::Modern][..]), trims: bool) {
        let mut whitespace = Whitespace::default();
        (whitespace.trim_trailing_whitespace, whitespace.trim_final_newlines) = (trims, trims);
        (whitespace.insert_final_newline, whitespace.tabs) = (trims, trims.then_some(true));
        let format = |text: &str| with(text, |it| it.with_layout(layout).with_whitespace(whitespace));
        let once = format(&text);
        prop_assert_eq!(&format(&once), &once);
        let content = |text: &str| {
            let tree = SyntaxTree::parse(text, Lexis::Standard);
            let comments = tree.comments().iter().map(|it| text[it.range].split_whitespace().collect::<Vec<_>>().join(" "));
            (generate::data(tree.root()), comments.collect::<Vec<_>>())
        };
        prop_assert_eq!(content(&once), content(&text));
    }

    #[test]
    fn what_a_strict_layout_gives_stays(text in prop_oneof![loose_program(), generate::program()], layout in select(&[Layout::Emacs, Layout::Emacs, Layout::Modern][..])) {
        let strict = format(&text, layout);
        prop_assert_eq!(format(&strict, Layout::Keep), strict);
    }
}

#[test]
fn enter_before_a_closing_bracket_makes_room_for_an_element() {
    for (text, blanks) in [("(define (f)\n)", "  "), ("(list 1\n)", "      ")] {
        let tree = SyntaxTree::parse(text, Lexis::Standard);
        let formatter = Formatter::new(&tree).with_layout(Layout::Keep);
        assert_eq!(formatter.line(TextSize::of(text)).unwrap().text, blanks);
    }
}
