use crate::fixture::{Fixture, path};

#[test]
fn sifting_changes_no_count() {
    let numbered = String::from_iter((0..500).map(|it| format!("(name{it} ,@shared)\n")));
    let fixture = Fixture::new(&format!("{numbered} ; once\u{a0}more"));
    let text = fixture.snapshot(|it| it.text(it.file_id(&path("a.scm")).unwrap()).unwrap());
    text.sift_words();
    let count = |name: &str| text.times_written(name);
    assert_eq!(["shared", "once", "more", "name", "hared"].map(count), [2, 1, 1, 0, 0]);
    assert!((0..1000).all(|it| count(&format!("name{it}")) == usize::from(it < 500)));
}
