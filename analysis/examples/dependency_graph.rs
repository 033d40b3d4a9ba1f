//! Prints which files of a folder import which, for Graphviz. Cycles are red. It expands nothing, and uses
//! only the four lower crates.
//!
//! ```sh
//! cargo run --example dependency_graph -- docs/example | dot -Tsvg > graph.svg
//! ```

use std::error::Error;
use std::io::{Write, stdout};
use std::path::PathBuf;

use scheme_document::{Lexis, SyntaxTree};
use scheme_file_linkage::Linkage;
use scheme_library_index::{Header, LibraryIndex};
use scheme_vfs::{FileFilter, Scan, Vfs, read_file};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: dependency_graph FOLDER")?);
    let root = folder.canonicalize().map_err(|error| format!("{}: {error}", folder.display()))?;
    let vfs = Vfs::new();
    let (mut index, mut headers) = (LibraryIndex::new(), Vec::new());
    for file in Scan::new(&vfs, &root, &FileFilter::default(), &[]).finish(&vfs).files {
        let name = file.real_path.strip_prefix(&root).unwrap_or(&file.real_path).display().to_string();
        let (text, _) = read_file(&file.real_path).map_err(|error| format!("{name}: {error}"))?;
        let header = Header::read(&SyntaxTree::parse(text, Lexis::default()));
        index.insert(headers.len(), header.libraries().iter().map(|library| library.name.clone()));
        headers.push((name, header));
    }

    let mut linkage = Linkage::new();
    for (file, (_, header)) in headers.iter().enumerate() {
        linkage
            .set_needs(file, header.all_imports().flat_map(|import| index.providers(&import.name)).copied());
    }

    let mut out = stdout().lock();
    writeln!(out, "digraph imports {{")?;
    for batch in linkage.batches(0..headers.len(), |_| true) {
        for (group, file) in
            batch.groups().iter().flat_map(|group| group.iter().map(move |file| (group, file)))
        {
            writeln!(out, "  {:?};", headers[*file].0)?;
            for need in linkage.needs(file) {
                let style = if group.contains(need) { " [color=red]" } else { "" };
                writeln!(out, "  {:?} -> {:?}{style};", headers[*file].0, headers[*need].0)?;
            }
        }
    }
    Ok(writeln!(out, "}}")?)
}
