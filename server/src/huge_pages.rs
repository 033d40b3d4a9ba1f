//! Whether the heap may use the system's huge pages. They make analysis up to a tenth faster, but nearly double the memory
//! that a small project takes, so only a process that soon ends has them.

/// The allocator asks for them. This withdraws that request for the rest of the process.
pub fn refuse() {
    // A system that does not know the call has no huge pages to refuse.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}
