//! A sparse dependency matrix over files, with closures, cycles and batches.
