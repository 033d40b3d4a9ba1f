//! Runs reads and batches on the pool. Only the holder of the workspace's mutex starts jobs and commits them.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use parking_lot::{Mutex, MutexGuard};
use scheme_vfs::FileId;
use threadpool::ThreadPool;

use super::agenda::{Agenda, Urgency};
use super::{Phase, Progress};
use crate::cancel::CancelToken;
use crate::settings::Settings;
use crate::state::{Finished, Job, Parsed, Reading, State};

const STACK_SIZE: usize = 16 << 20;
/// How soon a wait for the pool notices that it should stop.
const PATIENCE: Duration = Duration::from_millis(1);
/// How many tasks are handed to the pool for each thread: enough that none idles, few enough to change course.
const TASKS_PER_THREAD: usize = 8;
/// How long results are left to pile up while the pool has plenty to do.
const NAP: Duration = Duration::from_micros(300);
const FILES_PER_READ: usize = 16;
/// Up to this many bytes of buffers are read without the pool, which may be busy.
const SMALL_BUFFERS: usize = 256 << 10;

pub(crate) struct Scheduler {
    pub(crate) state: Arc<Mutex<State>>,
    /// The state's settings, to be read without its lock.
    pub(crate) settings: Arc<Settings>,
    pool: ThreadPool,
    /// The tasks that no thread has taken yet, each with the number of its submission.
    queue: Arc<Mutex<BTreeMap<(Urgency, u64), Task>>>,
    submitted: Cell<u64>,
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    /// The tasks in the pool that have not been heard from.
    in_flight: Cell<usize>,
    /// Whether no result came in during the last nap.
    is_slow: Cell<bool>,
    pub(super) agenda: RefCell<Agenda>,
    /// How many files were read, and how many analysed, since there was last nothing to do.
    pub(super) done: Cell<(usize, usize)>,
}

/// The scheduler at work for one caller.
pub(crate) struct Driver<'a> {
    pub(crate) scheduler: &'a Scheduler,
    pub(crate) errand: Errand<'a>,
}

pub(crate) enum Errand<'a> {
    /// Someone waits for the answer.
    Request(CancelToken),
    /// Gives way as soon as anyone is `waiting` for the mutex.
    Background { waiting: &'a AtomicUsize, progress: RefCell<&'a mut dyn FnMut(Progress)> },
}

/// The errand was cancelled or has to give way. What it finished is kept.
pub(crate) struct Stopped;

type Task = Box<dyn FnOnce(&Mutex<State>) -> Message + Send>;

enum Message {
    Read(Vec<Parsed>),
    Analysed(Finished),
}

impl Scheduler {
    pub(super) fn new(state: State) -> Scheduler {
        let settings = state.settings.clone();
        let pool = threadpool::Builder::new().thread_name("analysis".into()).thread_stack_size(STACK_SIZE);
        let pool = pool.num_threads(settings.thread_count()).build();
        let (sender, receiver) = crossbeam_channel::unbounded();
        let (queue, submitted, in_flight, is_slow, agenda, done) = Default::default();
        let state = Arc::new(Mutex::new(state));
        Scheduler {
            state,
            settings,
            pool,
            queue,
            submitted,
            sender,
            receiver,
            in_flight,
            is_slow,
            agenda,
            done,
        }
    }

    pub(super) fn set_settings(&mut self, settings: Settings) {
        self.pool.set_num_threads(settings.thread_count());
        let mut state = self.state.lock();
        state.set_settings(settings);
        self.settings = state.settings.clone();
    }

    fn submit(&self, urgency: Urgency, task: Task) {
        let (state, queue, sender) = (self.state.clone(), self.queue.clone(), self.sender.clone());
        self.in_flight.set(self.in_flight.get() + 1);
        queue.lock().insert((urgency, self.submitted.replace(self.submitted.get() + 1)), task);
        // The pool goes by age, so each of its turns takes whichever task is the most urgent by then.
        self.pool.execute(move || {
            let next = queue.lock().pop_first();
            // Sending fails only when the workspace is gone.
            drop(next.map(|(_, task)| sender.send(task(&state))));
        });
    }

    fn submit_job(&self, urgency: Urgency, job: Job) {
        self.submit(urgency, Box::new(move |state| Message::Analysed(job.run(state, None))));
    }

    fn has_room(&self) -> bool {
        self.in_flight.get() < self.pool.max_count() * TASKS_PER_THREAD
    }

    /// Whether other tasks keep every thread busy, not counting the `own` ones that the caller waits for.
    fn is_taken(&self, own: usize) -> bool {
        self.in_flight.get().saturating_sub(own) >= self.pool.max_count()
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.state.lock().cancel_jobs(|_| true);
    }
}

impl Driver<'_> {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.scheduler.state.lock()
    }

    pub(crate) fn check(&self) -> Result<(), Stopped> {
        let must_stop = match &self.errand {
            Errand::Request(token) => token.is_cancelled(),
            Errand::Background { waiting, .. } => waiting.load(Ordering::Relaxed) > 0,
        };
        if must_stop { Err(Stopped) } else { Ok(()) }
    }

    /// Scans and reads all that has changed. After this, texts and the index are up to date.
    pub(crate) fn catch_up(&self) -> Result<(), Stopped> {
        while self.state().scan_a_little() {
            self.check()?;
        }
        self.read()?;
        while self.state().follow_neighbours() {
            self.read()?;
        }
        self.state().follow_disk();
        self.state().retie();
        self.collect();
        Ok(())
    }

    pub(crate) fn request(&self) -> Option<&CancelToken> {
        match &self.errand {
            Errand::Request(token) => Some(token),
            Errand::Background { .. } => None,
        }
    }

    fn read(&self) -> Result<(), Stopped> {
        let scheduler = self.scheduler;
        let mut state = self.state();
        let files: Vec<FileId> = state.unread.keys().copied().collect();
        let size =
            |file: &FileId| state.vfs.buffer(*file).map_or(SMALL_BUFFERS + 1, |buffer| buffer.text.len());
        let is_quick = files.len() <= FILES_PER_READ
            && (self.request().is_some() || files.iter().map(size).sum::<usize>() <= SMALL_BUFFERS);
        let mut chunks = files.chunks(FILES_PER_READ).peekable();
        while !state.unread.is_empty() {
            self.check()?;
            let is_inline =
                is_quick || self.request().is_some() && state.running.len() >= scheduler.pool.max_count();
            let chunk = chunks.next_if(|_| is_inline || scheduler.has_room());
            let unread = chunk.into_iter().flatten().filter(|file| state.unread.contains_key(file));
            let readings: Vec<Reading> = unread.map(|file| state.reading(*file)).collect();
            let read = || Message::Read(readings.into_iter().map(Reading::run).collect());
            MutexGuard::unlocked(&mut state, || match chunk {
                Some(_) if is_inline => self.take(read()),
                Some(_) => scheduler.submit(Urgency::MOST, Box::new(move |_| read())),
                None => self.wait(),
            });
        }
        Ok(())
    }

    /// Checks or expands each of these units once. One whose result came too late, or had needs, is still stale.
    pub(super) fn run_batch(&self, mut queue: Vec<FileId>) -> Result<(), Stopped> {
        let (scheduler, request, is_single) = (self.scheduler, self.request(), queue.len() == 1);
        let state = self.state();
        // The longest go first, so that the batch does not end waiting for one of them.
        queue.sort_by_key(|file| Reverse(state.size_of(*file)));
        drop(state);
        let mut queue = queue.into_iter().peekable();
        let mut awaited: Vec<FileId> = Vec::new();
        loop {
            self.collect();
            let mut state = self.state();
            awaited.retain(|file| state.running.contains_key(file));
            if queue.peek().is_none() && awaited.is_empty() {
                return Ok(());
            }
            self.check()?;
            let follows_agenda = !is_single && scheduler.agenda.borrow().is_awaited;
            if follows_agenda {
                self.run_ahead(&mut state);
            }
            let is_inline =
                request.is_some() && (is_single || !follows_agenda && scheduler.is_taken(awaited.len()));
            let Some(file) = queue.next_if(|_| is_inline || scheduler.has_room()) else {
                self.run_ahead(&mut state);
                drop(state);
                self.wait();
                continue;
            };
            if state.running.get(&file).is_some_and(|running| !(is_inline && running.ticket.claim())) {
                awaited.push(file);
            } else if state.stale.contains(&file) {
                state.running.remove(&file);
                let Some(job) = state.start(file) else { continue };
                if is_inline {
                    self.run_ahead(&mut state);
                }
                drop(state);
                if is_inline {
                    self.take(Message::Analysed(job.run(&scheduler.state, request)));
                } else {
                    awaited.push(file);
                    scheduler.submit_job(Urgency::MOST, job);
                }
            }
        }
    }

    /// Gets these open files ready for their first edit, and says whether that is done. Each turn is short.
    pub(super) fn prime(&self, files: &[FileId]) -> bool {
        let mut state = self.state();
        let units: Vec<FileId> = files.iter().flat_map(|file| state.unprimed_units(*file)).collect();
        for job in units.into_iter().take(1).filter_map(|unit| state.priming_job(unit)) {
            self.scheduler.submit_job(Urgency::MOST, job);
        }
        let is_done = state.running.is_empty();
        drop(state);
        if !is_done {
            self.wait();
        }
        is_done
    }

    /// Whether the pool may do more than the errand needs. With `threads = 1`, it may not while a request runs.
    pub(super) fn may_run_ahead(&self) -> bool {
        self.request().is_none() || self.scheduler.pool.max_count() > 1
    }

    /// Fills the pool from the agenda.
    pub(super) fn run_ahead(&self, state: &mut State) {
        let scheduler = self.scheduler;
        while self.may_run_ahead() && scheduler.has_room() {
            let Some((urgency, job)) = scheduler.agenda.borrow_mut().next_job(state) else { return };
            scheduler.submit_job(urgency, job);
        }
    }

    /// Commits what has come in.
    fn collect(&self) {
        self.scheduler.receiver.try_iter().for_each(|message| self.receive(message));
    }

    fn wait(&self) {
        // Waking this thread for each result can cost a worker as much as a small file does.
        if !self.scheduler.has_room() && self.scheduler.receiver.is_empty() {
            // Where nothing has come of a nap, the tasks are long, and the pool has enough for a longer one.
            std::thread::sleep(if self.scheduler.is_slow.get() { PATIENCE } else { NAP });
            self.scheduler.is_slow.set(self.scheduler.receiver.is_empty());
            return self.collect();
        }
        self.scheduler.receiver.recv_timeout(PATIENCE).into_iter().for_each(|message| self.receive(message));
    }

    fn receive(&self, message: Message) {
        self.scheduler.in_flight.set(self.scheduler.in_flight.get() - 1);
        self.take(message);
    }

    fn take(&self, message: Message) {
        let (mut read, mut analysed) = self.scheduler.done.get();
        let mut state = self.state();
        let report = match message {
            Message::Read(texts) => {
                let before = state.unread.len();
                texts.into_iter().for_each(|text| state.install(text));
                read += before.saturating_sub(state.unread.len());
                Progress { phase: Phase::Reading, done: read, total: read + state.unread.len() }
            }
            Message::Analysed(finished) => {
                analysed += usize::from(state.commit(finished));
                Progress { phase: Phase::Analysing, done: analysed, total: analysed + state.stale.len() }
            }
        };
        drop(state);
        self.scheduler.done.set((read, analysed));
        if let Errand::Background { progress, .. } = &self.errand {
            progress.borrow_mut()(report);
        }
    }
}
