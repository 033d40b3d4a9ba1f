//! `textDocument/prepareCallHierarchy`, and the two questions about its items.

use lsp_types::{
    CallHierarchyIncomingCall, CallHierarchyIncomingCallsParams, CallHierarchyItem,
    CallHierarchyOutgoingCall, CallHierarchyOutgoingCallsParams, CallHierarchyPrepareParams,
};
use scheme_analysis::{Callable, Calls, FilePosition};

use super::document_symbol::symbol_kind;
use crate::lsp::{Context, Source};

pub fn prepare(context: &Context<'_>, params: CallHierarchyPrepareParams) -> Option<Vec<CallHierarchyItem>> {
    let (_, at) = context.cursor(&params.text_document_position_params)?;
    let found = scheme_analysis::callables(&context.snapshot, at).into_iter();
    let items: Vec<_> = found.filter_map(|it| item(context, it)).collect();
    (!items.is_empty()).then_some(items)
}

pub fn incoming(
    context: &Context<'_>,
    params: CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let (_, at) = place(context, &params.item)?;
    let convert = |calls: Calls| {
        let caller = context.source(calls.other.location.file)?;
        let from_ranges = calls.ranges.iter().map(|it| caller.range(*it)).collect();
        Some(CallHierarchyIncomingCall { from: item(context, calls.other)?, from_ranges })
    };
    let found = scheme_analysis::incoming_calls(&context.snapshot, &params.item.name, at);
    Some(found.into_iter().filter_map(convert).collect())
}

pub fn outgoing(
    context: &Context<'_>,
    params: CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let (caller, at) = place(context, &params.item)?;
    let convert = |calls: Calls| {
        let from_ranges = calls.ranges.iter().map(|it| caller.range(*it)).collect();
        Some(CallHierarchyOutgoingCall { to: item(context, calls.other)?, from_ranges })
    };
    let found = scheme_analysis::outgoing_calls(&context.snapshot, &params.item.name, at);
    Some(found.into_iter().filter_map(convert).collect())
}

fn item(context: &Context<'_>, callable: Callable) -> Option<CallHierarchyItem> {
    let source = context.source(callable.location.file)?;
    Some(CallHierarchyItem {
        name: callable.name,
        kind: symbol_kind(callable.kind),
        tags: None,
        detail: None,
        uri: context.uri(source.file)?,
        range: source.range(callable.location.range),
        selection_range: source.range(callable.name_range),
        data: None,
    })
}

fn place<'c>(context: &'c Context<'_>, item: &CallHierarchyItem) -> Option<(Source<'c>, FilePosition)> {
    let source = context.source_at(&item.uri)?;
    let at = FilePosition { file: source.file, offset: source.offset(item.selection_range.start) };
    Some((source, at))
}
