//! The allocator, and how it deals with the system.

#![expect(unsafe_code, reason = "an allocator cannot be written, nor an option of mimalloc set, without it")]

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys as mimalloc;

/// Expansion makes many small, short-lived objects. The system allocator spends a fifth of the time on them.
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Every block of mimalloc is aligned so far. Asking it for an alignment all the same takes 2% of the time of a check.
const ALWAYS_ALIGNED: usize = size_of::<usize>();

struct Allocator;

// SAFETY: mimalloc gives a block of at least the size and the alignment that is asked for, or else null, and takes it back
// on any thread. The trait's callers pass only blocks that came from here.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.align() {
            ..=ALWAYS_ALIGNED => unsafe { mimalloc::mi_malloc(layout.size()).cast() },
            alignment => unsafe { mimalloc::mi_malloc_aligned(layout.size(), alignment).cast() },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { mimalloc::mi_zalloc_aligned(layout.size(), layout.align()).cast() }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { mimalloc::mi_realloc_aligned(block.cast(), size, layout.align()).cast() }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mimalloc::mi_free(block.cast()) }
    }
}

/// The number of mimalloc's option `purge_delay`, which its bindings do not name.
const PURGE_DELAY: mimalloc::mi_option_t = 15;

/// Has freed memory kept for a second, and not for 10 ms. Otherwise each keystroke in a file of 70,000 lines takes
/// 2,500 page faults to get it back. Call this before any thread is started.
pub fn keep_freed_memory() {
    // SAFETY: the call checks the option's number and stores the value, and no other thread can be reading that.
    unsafe {
        mimalloc::mi_option_set_default(PURGE_DELAY, 1000);
    }
}

/// Huge pages make analysis up to a tenth faster, but add half to the memory that a small project takes. The allocator asks
/// for them, and this withdraws that request for the rest of the process.
pub fn refuse_huge_pages() {
    // A system that does not know the call has no huge pages to refuse.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}
