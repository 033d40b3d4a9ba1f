//! Finds the page that `explain` prints from.
//!
//! A packaged crate cannot reach `../docs`, so `diagnostics.md` is a link, which `cargo package` replaces with a copy.
//! A checkout reads the page itself, because Git on Windows may write a link as a file that holds only the path.

use std::path::Path;

fn main() {
    let original = "../docs/diagnostics.md";
    let page = if Path::new(original).is_file() { original } else { "diagnostics.md" };
    println!("cargo::rustc-env=DIAGNOSTICS_PAGE={page}");
    println!("cargo::rerun-if-changed=build.rs");
}
