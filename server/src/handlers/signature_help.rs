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
const OWN_INDEX: &str = "/textDocument/signatureHelp/signatureInformation/activeParameterSupport";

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
            // An index that is missing or out of range means the first, so with none active there must be none.
            parameters: Some(
                signature.parameters.iter().filter(|_| active.is_some()).map(parameter).collect(),
            ),
            active_parameter: active.filter(|_| context.capabilities.has(OWN_INDEX)).map(|it| it as u32),
        }
    };
    let signatures: Vec<_> = help.signatures.iter().map(convert).collect();
    let active_parameter = help.signatures.get(help.active).and_then(|(_, it)| Some((*it)? as u32));
    Some(SignatureHelp { signatures, active_signature: Some(help.active as u32), active_parameter })
}
