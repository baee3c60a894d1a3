//! The outline of a file.

use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
};

use crate::lsp::capabilities::Editor;
use crate::lsp::document::Document;
use crate::model::Kind;
use crate::syntax::tree::Item;

pub fn symbols(document: &Document, editor: &Editor) -> DocumentSymbolResponse {
    let outline = outline(document, &document.tree.items);
    if editor.nested_symbols {
        return outline.into();
    }
    let flat = outline.iter().flat_map(|symbol| {
        let inner = symbol.children.iter().flatten().map(|child| located(document, child, Some(&symbol.name)));
        std::iter::once(located(document, symbol, None)).chain(inner)
    });
    flat.collect::<Vec<_>>().into()
}

fn outline(document: &Document, items: &[Item]) -> Vec<DocumentSymbol> {
    let symbol = |item: &Item| {
        let (name, keyword, kind, children) = match item {
            Item::FlowName(flow) => (&flow.name, "flow", SymbolKind::Module, None),
            Item::Segment(segment) => {
                (&segment.name, "segment", SymbolKind::Namespace, Some(outline(document, &segment.items)))
            }
            Item::Declaration(task) => (&task.name, task.kind.keyword(), icon(task.kind), None),
            Item::Constraint(_) | Item::Invalid(_) => return None,
        };
        // The protocol forbids a blank name.
        let shown = if name.text.trim().is_empty() { format!("unnamed {keyword}") } else { name.text.clone() };
        let (whole, selected) = (document.text.range(item.span()), document.text.range(name.span));
        Some(DocumentSymbol::new(shown, Some(keyword.to_owned()), kind, None, None, whole, selected, children))
    };
    items.iter().filter_map(symbol).collect()
}

fn icon(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Task => SymbolKind::Function,
        Kind::Source | Kind::Sink => SymbolKind::Interface,
        _ => SymbolKind::Operator,
    }
}

fn located(document: &Document, symbol: &DocumentSymbol, segment: Option<&String>) -> SymbolInformation {
    let base = BaseSymbolInformation::new(symbol.name.clone(), symbol.kind, None, segment.cloned());
    SymbolInformation::new(None, Location::new(document.uri.clone(), symbol.range), base)
}
