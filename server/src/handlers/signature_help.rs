//! `textDocument/signatureHelp`

use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams,
    SignatureInformation,
};
use scheme_analysis::{Signature, TextRange, TextSize};
use serde_json::{Value, json};

use crate::lsp::Context;

const OFFSETS: &str =
    "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport";

pub fn options() -> Value {
    json!({ "triggerCharacters": [" "], "retriggerCharacters": [")"] })
}

pub fn handle(context: &Context<'_>, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let (_, at) = context.cursor(&params.text_document_position_params)?;
    let help = scheme_analysis::signature_help(&context.snapshot, at)?;
    let convert = |(signature, active): &(Signature, Option<usize>)| {
        let label = &signature.label;
        // Editors count these offsets in UTF-16, whatever was agreed for positions.
        let offset = |at: TextSize| label[TextRange::up_to(at)].encode_utf16().count() as u32;
        let parameter = |range: &TextRange| ParameterInformation {
            label: match context.capabilities.has(OFFSETS) {
                true => ParameterLabel::LabelOffsets([offset(range.start()), offset(range.end())]),
                false => ParameterLabel::Simple(label[*range].into()),
            },
            documentation: None,
        };
        SignatureInformation {
            label: label.clone(),
            documentation: help.documentation.clone().map(Documentation::String),
            parameters: Some(signature.parameters.iter().map(parameter).collect()),
            // Leaving it out would mean the first.
            active_parameter: Some(active.unwrap_or(signature.parameters.len()) as u32),
        }
    };
    let signatures: Vec<_> = help.signatures.iter().map(convert).collect();
    let active_parameter = signatures.get(help.active).and_then(|it| it.active_parameter);
    Some(SignatureHelp { signatures, active_signature: Some(help.active as u32), active_parameter })
}
