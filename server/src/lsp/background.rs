//! The thread that analyses what no request has asked for. It takes one turn each time the session is idle.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use scheme_analysis::{Work, Workspace};

use super::Capabilities;
use super::client::Client;
use super::progress::Indicator;
use super::queue::{Job, Queue};
use super::table::shielded;

/// The first indexing is always shown. A later run is shown once it has taken this long.
const LONG_RUN: Duration = Duration::from_millis(500);

pub struct Background {
    turns: Sender<()>,
    is_working: bool,
    has_work: bool,
}

impl Background {
    pub fn start(
        workspace: Arc<Workspace>,
        queue: Arc<Queue>,
        client: Client,
        capabilities: &Capabilities,
    ) -> std::io::Result<Background> {
        let (turns, granted) = crossbeam_channel::unbounded();
        let shows_progress = capabilities.has("/window/workDoneProgress");
        super::spawn("background", move || run(&granted, &workspace, &queue, &client, shows_progress))?;
        Ok(Background { turns, is_working: false, has_work: true })
    }

    /// Notes that the workspace has changed.
    pub fn add_work(&mut self) {
        self.has_work = true;
    }

    /// Starts a turn if there is work. The turn ends with a [`Job::Worked`].
    pub fn resume(&mut self) {
        if self.has_work && !self.is_working {
            self.has_work = false;
            self.is_working = self.turns.send(()).is_ok();
        }
    }

    pub fn turn_ended(&mut self, work: Work) {
        self.is_working = false;
        self.has_work |= work == Work::Pending;
    }
}

/// Takes each turn that is granted. A *run* is the turns that it takes until nothing is left to do.
fn run(turns: &Receiver<()>, workspace: &Workspace, queue: &Queue, client: &Client, shows_progress: bool) {
    let (mut runs, mut spent, mut indicator) = (0, Duration::ZERO, None);
    for () in turns {
        let began = Instant::now();
        let mut show = |progress| {
            if shows_progress && (runs == 0 || spent + began.elapsed() >= LONG_RUN) {
                let indicator = indicator.get_or_insert_with(|| Indicator::new(client, runs));
                if let Some(progress) = progress {
                    indicator.report(progress);
                }
            }
        };
        show(None);
        let outcome = shielded("the analysis", || workspace.work(&mut |progress| show(Some(progress))));
        let work = outcome.unwrap_or_else(|failure| {
            client.warn(failure.message);
            Work::Done
        });
        spent += began.elapsed();
        queue.push(Job::Worked(work));
        if work == Work::Done {
            log::log!(
                if runs == 0 { log::Level::Info } else { log::Level::Debug },
                "analysed in {spent:.1?}"
            );
            (runs, spent, indicator) = (runs + 1, Duration::ZERO, None);
        }
    }
}
