#![doc = include_str!("../README.md")]

mod batches;
mod linkage;
mod matrix;
#[cfg(test)]
mod model;

pub use batches::Batch;
pub use linkage::Linkage;
