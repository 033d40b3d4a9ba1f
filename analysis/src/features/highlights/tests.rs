use crate::Location;
use crate::fixture::Fixture;

fn shown(case: &str) -> Vec<String> {
    let fixture = Fixture::new(case);
    fixture.at("x", |snapshot, at| {
        let mark = |range| fixture.mark_of(snapshot, Location { file: at.file, range });
        super::highlights(snapshot, at)
            .iter()
            .map(|it| format!("{} {:?}", mark(it.range), it.access))
            .collect()
    })
}

#[test]
fn tells_writes_from_reads_through_a_macro() {
    let case = "(define-syntax bump (syntax-rules () ((_ v) (set! v 1))))
                    (define «a»n 0) (bump «b»n) (lambda (n) n) 'n (+ «x»n";
    assert_eq!(shown(case), ["a Write", "b Write", "x Read"]);
}

#[test]
fn stays_in_the_file_and_out_of_data() {
    assert_eq!(shown("--- a.scm\n(«x»car 1)\n--- b.scm\n(car 1)"), ["x Read"]);
    assert_eq!(shown("(define n 1) '«x»n"), [""; 0]);
}
