//! `textDocument/documentSymbol`

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
};
use scheme_analysis::SymbolKind as Kind;

use crate::lsp::{Context, Source};

/// Symbols that lie deeper are listed at this depth, since editors limit the nesting of JSON.
const MAX_DEPTH: usize = 24;

pub fn handle(context: &Context<'_>, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let uri = params.text_document.uri;
    let source = context.source_at(&uri)?;
    let symbols = scheme_analysis::document_symbols(&context.snapshot, source.file);
    if context.capabilities.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return Some(nested(&source, symbols).into());
    }
    let flat = symbols.iter().map(|it| {
        let container = it.parent.and_then(|parent| symbols.get(parent)).map(|parent| parent.name.clone());
        information(it.name.clone(), it.kind, Location::new(uri.clone(), source.range(it.range)), container)
    });
    Some(DocumentSymbolResponse::Flat(flat.collect()))
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
pub fn information(
    name: String,
    kind: Kind,
    location: Location,
    container: Option<String>,
) -> SymbolInformation {
    let kind = symbol_kind(kind);
    SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name: container }
}

/// Every editor knows these kinds, which are in the protocol's first version.
pub fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::File => SymbolKind::FILE,
        Kind::Library => SymbolKind::MODULE,
        Kind::Module => SymbolKind::NAMESPACE,
        Kind::Record => SymbolKind::CLASS,
        Kind::Field => SymbolKind::FIELD,
        Kind::Macro | Kind::Procedure => SymbolKind::FUNCTION,
        _ => SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn nested(source: &Source<'_>, mut symbols: Vec<scheme_analysis::DocumentSymbol>) -> Vec<DocumentSymbol> {
    let mut depths = vec![0; symbols.len()];
    for index in 0..symbols.len() {
        let parent = symbols[index]
            .parent
            .and_then(|it| if depths[it] < MAX_DEPTH { Some(it) } else { symbols[it].parent });
        (symbols[index].parent, depths[index]) = (parent, parent.map_or(0, |it| depths[it] + 1));
    }
    let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); symbols.len()]);
    for (index, it) in symbols.into_iter().enumerate().rev() {
        let own: Vec<DocumentSymbol> = children[index].drain(..).rev().collect();
        let symbol = DocumentSymbol {
            name: it.name,
            detail: (it.kind == Kind::Macro).then(|| "syntax".into()),
            kind: symbol_kind(it.kind),
            tags: None,
            deprecated: None,
            range: source.range(it.range),
            selection_range: source.range(it.name_range),
            children: (!own.is_empty()).then_some(own),
        };
        it.parent.map_or(&mut roots, |parent| &mut children[parent]).push(symbol);
    }
    roots.reverse();
    roots
}
