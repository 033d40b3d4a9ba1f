//! A language server for R6RS, R7RS, Chez Scheme and s7.

fn main() {}
