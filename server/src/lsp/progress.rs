//! Shows a run of analysis in the editor, with `$/progress`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_types::notification::Progress as ProgressNotification;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressReport,
};
use parking_lot::Mutex;
use scheme_analysis::{Phase, Progress};

use super::client::Client;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Begins when the editor has accepted its token, and ends when dropped.
pub struct Indicator {
    channel: Channel,
    stage: Arc<Mutex<Stage>>,
    reported: Instant,
    percentage: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Proposed,
    Shown,
    Over,
}

#[derive(Clone)]
struct Channel {
    client: Client,
    token: ProgressToken,
}

impl Indicator {
    pub fn new(client: &Client, serial: u64) -> Indicator {
        let token = ProgressToken::String(format!("scheme-analyzer/indexing/{serial}"));
        let channel = Channel { client: client.clone(), token: token.clone() };
        let stage = Arc::new(Mutex::new(Stage::Proposed));
        let indicator = Indicator {
            channel: channel.clone(),
            stage: stage.clone(),
            reported: Instant::now(),
            percentage: 0,
        };
        client.ask::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token }, move |answer| {
            if answer.is_none() {
                return;
            }
            let mut stage = stage.lock();
            let begin =
                WorkDoneProgressBegin { title: "Indexing".into(), percentage: Some(0), ..Default::default() };
            channel.send(WorkDoneProgress::Begin(begin));
            match *stage {
                Stage::Over => channel.send(WorkDoneProgress::End(Default::default())),
                _ => *stage = Stage::Shown,
            }
        });
        indicator
    }

    pub fn report(&mut self, Progress { phase, done, total, .. }: Progress) {
        if self.reported.elapsed() < REPORT_INTERVAL || *self.stage.lock() != Stage::Shown {
            return;
        }
        self.reported = Instant::now();
        let (activity, start, share) =
            if phase == Phase::Reading { ("reading", 0, 20) } else { ("analysing", 20, 80) };
        // The protocol wants a percentage that never falls, though an edit can add work.
        self.percentage = self.percentage.max(start + (share * done.min(total) / total.max(1)) as u32);
        self.channel.send(WorkDoneProgress::Report(WorkDoneProgressReport {
            message: Some(format!("{activity} {done}/{total} files")),
            percentage: Some(self.percentage),
            cancellable: None,
        }));
    }
}

impl Drop for Indicator {
    fn drop(&mut self) {
        if std::mem::replace(&mut *self.stage.lock(), Stage::Over) == Stage::Shown {
            self.channel.send(WorkDoneProgress::End(Default::default()));
        }
    }
}

impl Channel {
    fn send(&self, step: WorkDoneProgress) {
        let value = ProgressParamsValue::WorkDone(step);
        self.client.notify::<ProgressNotification>(ProgressParams { token: self.token.clone(), value });
    }
}
