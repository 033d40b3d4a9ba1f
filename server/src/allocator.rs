//! The allocator, and how it deals with the system.

/// Expansion makes many small, short-lived objects. The system allocator spends a fifth of the time on them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The number of mimalloc's option `purge_delay`, which its bindings do not name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// Has freed memory kept for a second, and not for 10 ms. Otherwise each keystroke in a file of 70,000 lines takes
/// 2,500 page faults to get it back. Call this before any thread is started.
pub fn keep_freed_memory() {
    #[expect(unsafe_code, reason = "the bindings have no safe way to set an option")]
    // SAFETY: the call checks the option's number and stores the value, and no other thread can be reading that.
    unsafe {
        libmimalloc_sys::mi_option_set_default(PURGE_DELAY, 1000);
    }
}

/// Huge pages make analysis up to a tenth faster, but add half to the memory that a small project takes. The allocator asks
/// for them, and this withdraws that request for the rest of the process.
pub fn refuse_huge_pages() {
    // A system that does not know the call has no huge pages to refuse.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}
