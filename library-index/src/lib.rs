//! Scheme library headers, and the index from library names to files.
