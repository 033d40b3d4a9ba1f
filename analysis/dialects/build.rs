//! Has a new file or folder under `data` rebuild the crate.

fn main() {
    println!("cargo::rerun-if-changed=data");
}
