//! Reads and expands any text, which can also include itself. Nothing may panic, hang or point outside it.

#![no_main]

use std::path::Path;
use std::sync::Arc;

use scheme_document::{SyntaxTree, TextSize};
use scheme_expander::{FileError, Host, Name, Options, Provider, Source, SourceId, Steps, TopEnvironment, Unit, UnitId};

struct Alone(Source);

impl Host for Alone {
    fn library(&self, _: &[Name]) -> Provider {
        Provider::Missing
    }

    fn unit(&self, _: UnitId) -> Option<Arc<Unit>> {
        None
    }

    fn file(&self, _: &Path, path: &str) -> Result<Source, FileError> {
        path.is_empty().then(|| self.0.clone()).ok_or(FileError::NotFound)
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The length picks the setting, so that any Scheme file serves as a seed.
    let mut options = Options::default();
    let path = Path::new(["a.ss", "a.scm", "a.sps", "a.scm"][text.len() % 4]);
    if text.len() % 4 == 3 {
        options.environment = TopEnvironment::S7;
    }
    let tree = SyntaxTree::parse(text, options.lexis(path));
    assert!(tree.nodes().all(|node| text.get(std::ops::Range::from(node.range())) == Some(node.text())));
    let host = Alone(Source::new(SourceId(0), path, Arc::new(tree)));
    let unit = scheme_expander::expand(UnitId(0), &host.0, &options, &host);
    let spans = unit.diagnostics().iter().map(|it| it.span).chain(unit.references().iter().map(|it| it.span));
    for span in spans {
        assert!(text.get(std::ops::Range::from(span.range)).is_some(), "{span:?} is no part of the text");
    }
    let middle = TextSize::new(text.len() as u32 / 2);
    if text.len() % 7 == 0 {
        unit.names_at(SourceId(0), middle);
        scheme_expander::expand_use(UnitId(0), &host.0, &options, &host, (SourceId(0), middle), Steps::All);
    }
});
