//! What the state hands to a thread that is to analyse a unit, and what it gets back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use scheme_expander::{Source, Unit};
use scheme_library_index::LibraryName;
use scheme_vfs::FileId;

use super::{Analysis, Text};
use crate::cancel::CancelToken;
use crate::settings::Settings;

pub(crate) struct Job {
    pub(crate) file: FileId,
    pub(crate) source: Source,
    /// If the result is to be compacted, the same text in its compact form.
    pub(crate) compact: Option<Source>,
    /// Its text, if that is one of so many that each slip in the open files would take long to search them.
    pub(crate) to_sift: Option<Arc<Text>>,
    /// Whether one of its texts is being edited, so that its result is made for reuse.
    pub(crate) is_edited: bool,
    /// Its text, if that is a long module in an editor, where completion will ask which symbols it has.
    pub(crate) to_count: Option<Arc<Text>>,
    /// Whether a text that is being edited is so long that an excerpt is worth trying.
    pub(crate) is_long: bool,
    /// How many threads may share its first expansion for reuse.
    pub(crate) threads: usize,
    /// The result to take unchanged forms from.
    pub(crate) earlier: Option<Arc<Analysis>>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) ticket: Arc<Ticket>,
}

/// Shared by a job and the state that waits for it.
#[derive(Default)]
pub(crate) struct Ticket {
    is_claimed: AtomicBool,
    pub(crate) cancel: CancelToken,
}

pub(crate) struct Finished {
    pub(crate) file: FileId,
    pub(crate) ticket: Arc<Ticket>,
    pub(crate) outcome: Outcome,
}

pub(crate) enum Outcome {
    /// `read` has the expansions of other units that it used, which may have been replaced meanwhile.
    Done {
        analysis: Arc<Analysis>,
        read: Vec<Arc<Unit>>,
    },
    /// It imports these libraries, which have to be analysed first.
    Needs(Vec<LibraryName>),
    Cancelled,
}

impl Ticket {
    /// True for the first who asks. A request claims a job that still waits in the pool, to run it at once.
    pub(crate) fn claim(&self) -> bool {
        !self.is_claimed.swap(true, Ordering::Relaxed)
    }

    pub(crate) fn cancel(&self) {
        self.claim();
        self.cancel.cancel();
    }
}
