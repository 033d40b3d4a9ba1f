use notify::event::Flag;
use notify::{Event, RecursiveMode, WatcherKind};
use tempfile::TempDir;

use super::*;

/// A system with room for so many more watches.
struct Limited(usize);

impl notify::Watcher for Limited {
    fn new<F: notify::EventHandler>(_: F, _: Config) -> notify::Result<Limited> {
        Ok(Limited(0))
    }

    fn watch(&mut self, _: &Path, _: RecursiveMode) -> notify::Result<()> {
        self.0 = self.0.checked_sub(1).ok_or(notify::Error::new(ErrorKind::MaxFilesWatch))?;
        Ok(())
    }

    fn unwatch(&mut self, _: &Path) -> notify::Result<()> {
        Ok(())
    }

    fn kind() -> WatcherKind {
        WatcherKind::NullWatcher
    }
}

fn thread(room: usize) -> Thread {
    let connect: Connect = Box::new(move |_| Ok(Box::new(Limited(room))));
    Thread::new(connect, crossbeam_channel::unbounded().0, Arc::default())
}

/// The top folder and `count` in it, none of which seems to have changed.
fn plan(top: &TempDir, count: usize) -> Input {
    let inner = (0..count).map(|number| top.path().join(number.to_string()));
    let folders: BTreeSet<_> = inner.chain([top.path().into()]).collect();
    folders.iter().for_each(|folder| std::fs::create_dir_all(folder).unwrap());
    Input::Watch(
        Plan { named: Targets::new(), consulted: Arc::new(folders) },
        SystemTime::now() + LONGEST_PAUSE,
    )
}

fn jobs(thread: &Thread) -> Vec<Job> {
    std::iter::from_fn(|| thread.queue.idle().is_none().then(|| thread.queue.take())).collect()
}

#[test]
fn the_limit_on_watches_is_named_once_and_only_when_it_is_reached() {
    let (top, mut thread) = (TempDir::new().unwrap(), thread(3));
    thread.take(plan(&top, 2));
    assert!(jobs(&thread).is_empty());
    thread.take(plan(&top, 5));
    thread.take(plan(&top, 6));
    let jobs = jobs(&thread);
    assert!(matches!(jobs[..], [Job::WatchFailed(Some(_)), Job::WatchFailed(None)]), "{jobs:?}");
}

#[test]
fn after_lost_events_nothing_is_watched_until_all_is_read_again() {
    let (top, mut thread) = (TempDir::new().unwrap(), thread(9));
    thread.take(plan(&top, 2));
    assert!(!thread.has_lost_events);
    thread.take(Input::Event(Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan))));
    assert!(thread.has_lost_events);
    thread.back_off(Instant::now());
    thread.report(SystemTime::now());
    assert!(matches!(&jobs(&thread)[..], [Job::LookAgain(paths)] if paths == &[top.path()]));
    assert!(thread.coverage.is_none());
    thread.take(plan(&top, 2));
    assert!(thread.coverage.is_some());
}

#[test]
fn the_pause_grows_while_events_are_lost_and_starts_anew_after_a_calm() {
    let (mut thread, now) = (thread(0), Instant::now());
    let pauses: Vec<_> = (0..10).map(|_| thread.back_off(now)).collect();
    assert_eq!([pauses[0], pauses[1], pauses[9]], [FIRST_PAUSE, 2 * FIRST_PAUSE, LONGEST_PAUSE]);
    assert_eq!(thread.back_off(now + 3 * LONGEST_PAUSE), FIRST_PAUSE);
}
