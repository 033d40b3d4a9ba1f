//! Ends the server when the editor's process is gone, in case something else holds its input open.

#[cfg(unix)]
use rustix::{io::Errno, process::Pid};

/// A process that cannot be seen now is not followed: a server in a container is told an id from outside it.
#[cfg(unix)]
#[expect(clippy::exit, reason = "the main thread waits for input that will never come")]
pub fn exit_with(id: u64) {
    let Some(pid) = i32::try_from(id).ok().and_then(Pid::from_raw).filter(|pid| exists(*pid)) else {
        return log::info!("the editor's process {id} is out of sight");
    };
    let started = super::spawn("editor", move || {
        wait_for_end(pid);
        log::info!("the editor's process {id} is gone");
        std::process::exit(1);
    });
    started.unwrap_or_else(|error| log::warn!("cannot follow the editor's process: {error}"));
}

/// Here only the end of the input shows that the editor is gone.
#[cfg(not(unix))]
pub fn exit_with(_: u64) {}

#[cfg(unix)]
fn exists(pid: Pid) -> bool {
    rustix::process::test_kill_process(pid) != Err(Errno::SRCH)
}

#[cfg(unix)]
fn wait_for_end(pid: Pid) {
    #[cfg(target_os = "linux")]
    if let Ok(process) = rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty()) {
        use rustix::event::{PollFd, PollFlags, poll};
        if rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&process, PollFlags::IN)], None)).is_ok() {
            return;
        }
    }
    while exists(pid) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
}
