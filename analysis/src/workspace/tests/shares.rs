//! Several threads share the first expansion of a long file, and give what one would.

use fastrand::Rng;
use scheme_expander::{UnitId, expand, expand_on_threads};

use super::described::described;
use super::reuse::{analysis, expression, form, project};
use crate::fixture::Fixture;
use crate::job::RecordingHost;
use crate::types::{Reuse, Scope, Typing};

/// How many forms the last expansion could not take from the shares.
#[track_caller]
fn left_over(kind: u64, forms: &str, threads: usize) -> usize {
    let (name, [before, after], others) = project(kind);
    let mut fixture = Fixture::new(&others);
    fixture.edit(name, &format!("{before}{forms}{after}"));
    let file = analysis(&fixture, name).file;
    let state = fixture.workspace.lock().scheduler.state.clone();
    let new_host = || RecordingHost::new(&state, file, [None, None]);
    let source = state.lock().source(file).unwrap();
    let settings = state.lock().settings.clone();
    let (id, host, options) = (UnitId(file.0), new_host(), settings.options_for(&source.path));
    let all = |unit: &_| described(unit, &Typing::of(unit, &host, Scope::Variables, Reuse::Never));
    let shared = expand_on_threads(id, &source, &options, &host, (threads, new_host));
    let (found, expected) = (all(&shared), all(&expand(id, &source, &options, &host)));
    assert!(found == expected, "{:#?} in\n{forms}", found.iter().zip(&expected).find(|(a, b)| a != b));
    shared.expanded_forms().unwrap()
}

fn variables(count: usize) -> Vec<String> {
    (0..count)
        .map(|it| format!("(define value{it} (list (twice {it}) \"some text\" value{}))", it / 2))
        .collect()
}

#[test]
fn the_shares_have_all_variables_between_them() {
    let forms = variables(30).join("\n");
    assert_eq!([1, 2, 3].map(|threads| left_over(4, &forms, threads)), [31, 1, 1]);
}

#[test]
fn a_text_of_procedures_is_not_shared() {
    let forms: String = (0..30).map(|it| format!("(define (step{it}) (twice {it}))")).collect();
    assert_eq!(left_over(4, &forms, 2), 31);
}

#[test]
fn a_call_is_judged_by_a_procedure_that_another_share_has_made() {
    let [first, last] =
        ["(define early (begin (lambda (a) (late 1))))", "(define late (begin (lambda () (early))))"];
    assert_eq!(left_over(4, &format!("{first} {} {last}", variables(30).concat()), 2), 3);
}

#[test]
fn random_texts_give_what_one_thread_does() {
    let mut shared = 0;
    let seeds = std::env::var("SEEDS").map_or(10, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (mut rng, mut forms) = (Rng::with_seed(seed), variables(50));
        for name in "f g h i j k l n o p".split(' ') {
            let value = if rng.u8(..3) == 0 { "(begin (lambda (a) VALUE))" } else { "(list VALUE)" };
            let definition = format!("(define {name} {})", value.replace("VALUE", &expression(&mut rng, 1)));
            forms
                .insert(rng.usize(..forms.len()), if rng.u8(..4) == 0 { form(&mut rng) } else { definition });
        }
        let kind = [1, 2, 4][seed as usize % 3];
        shared += u64::from(left_over(kind, &forms.join("\n"), rng.usize(2..4)) < 30);
    }
    assert!(4 * shared > seeds, "only {shared} texts were shared");
}
