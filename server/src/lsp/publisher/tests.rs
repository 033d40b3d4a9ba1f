use super::*;

fn drain(publisher: &mut Publisher, now: Instant) -> Vec<u32> {
    std::iter::from_fn(|| publisher.next(now)).map(|file| file.0).collect()
}

#[test]
fn a_backlog_waits_for_a_pause_in_typing_and_new_files_do_not() {
    let (mut publisher, now) = (Publisher::default(), Instant::now());
    publisher.add((0..1000).map(FileId).collect());
    assert_eq!(drain(&mut publisher, now).len(), 1000);

    publisher.add((0..1000).map(FileId).collect());
    publisher.note_edit(now);
    assert_eq!(drain(&mut publisher, now).len(), BURST);
    publisher.add(vec![FileId(500)]);
    assert_eq!(drain(&mut publisher, now), [500]);
    assert_eq!(publisher.backlog_time(now), Some(now + PAUSE));
    assert_eq!(drain(&mut publisher, now + PAUSE).len(), 1000 - BURST - 1);
    assert_eq!(publisher.backlog_time(now), None);
}
