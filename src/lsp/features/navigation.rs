//! From a name to its other mentions.

use gen_lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, ReferenceParams, TextDocumentPositionParams};

use crate::lsp::document::Document;

/// The declaration of a task or a segment, or every place where a field is written.
pub fn definition(document: &Document, params: &TextDocumentPositionParams) -> Option<Vec<Location>> {
    let mentions = document.names.same_as(document.mention_at(params)?);
    Some(mentions.filter(|mention| mention.defines).map(|mention| document.location(mention.span)).collect())
}

pub fn references(document: &Document, params: &ReferenceParams) -> Option<Vec<Location>> {
    let mentions = document.names.same_as(document.mention_at(&params.text_document_position_params)?);
    let wanted = mentions.filter(|mention| params.context.include_declaration || !mention.defines);
    Some(wanted.map(|mention| document.location(mention.span)).collect())
}

pub fn highlights(document: &Document, params: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
    let highlights = document.names.same_as(document.mention_at(params)?).map(|mention| {
        let kind = if mention.defines { DocumentHighlightKind::Write } else { DocumentHighlightKind::Read };
        DocumentHighlight::new(document.text.range(mention.span), Some(kind))
    });
    Some(highlights.collect())
}
