//! The annotations between a declaration's braces.

use super::Key;
use super::grammar::{Pair, Rule};
use super::name::spell_path;
use super::reader::Reader;
use super::tree::{Annotation, Field, Name, Number, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::span::Span;

impl<'a> Reader<'a> {
    pub fn body(&mut self, body: Pair<'a>, owner: &Name) -> Vec<Annotation> {
        let parts = self.parts(body);
        let mut annotations: Vec<Annotation> = Vec::new();
        let mut unseparated = None;
        for part in &parts {
            let span = self.span(part);
            match part.as_rule() {
                Rule::annotation if continues_bare_list(&annotations, part) => {}
                Rule::annotation => {
                    self.require_comma(unseparated.replace(span), span, "annotations");
                    annotations.push(self.annotation(part.clone()));
                }
                Rule::junk => self.report_junk(span, None),
                Rule::semicolon => {
                    unseparated = None;
                    self.report(
                        Diagnostic::new(Code::Punctuation, "unexpected `;` among the annotations")
                            .label(span, "not a separator here")
                            .help("separate annotations with `,` or a new line")
                            .fix(span, ","),
                    );
                }
                _ => unseparated = None,
            }
        }
        let last = &parts[parts.len() - 1];
        let swallowed_by_quote = last.as_str().matches('"').count() % 2 == 1 && last.as_str().contains('}');
        if last.as_rule() != Rule::close_brace && !swallowed_by_quote {
            let end = self.span(last).after();
            self.report(
                Diagnostic::new(Code::Unclosed, format!("the `{{` of `{}` has no closing `}}`", owner.text))
                    .label(self.span(&parts[0]), "opened here")
                    .help("add `}` after the last annotation")
                    .fix(end, " }"),
            );
        }
        annotations
    }

    fn annotation(&mut self, pair: Pair<'a>) -> Annotation {
        let span = self.span(&pair);
        let parts = self.parts(pair);
        let key = Name { text: parts[0].as_str().trim_matches('"').to_owned(), span: self.span(&parts[0]) };
        let known = Key::parse(&key.text);
        let assigned = parts.get(1).is_some_and(|part| part.as_rule() == Rule::assign);
        let value = match &parts[1 + usize::from(assigned)..] {
            // The unknown name is the one mistake to report.
            _ if known.is_none() && !assigned => None,
            [] => {
                let example = known.unwrap_or(Key::Cost).example();
                self.report(
                    Diagnostic::new(Code::MissingValue, format!("`{}` has no value", key.text))
                        .label(span, "expected a value after this")
                        .help(format!("write it like `{example}`")),
                );
                None
            }
            [.., junk] if junk.as_rule() == Rule::junk => {
                self.report_junk(self.span(junk), known);
                None
            }
            [value, ..] => {
                if !assigned {
                    self.report(
                        Diagnostic::new(Code::Punctuation, format!("expected `:` after `{}`", key.text))
                            .label(key.span, "a colon must follow")
                            .help(format!("write `{}: {}`", key.text, value.as_str()))
                            .fix(key.span.after(), ":"),
                    );
                }
                self.value(value.clone())
            }
        };
        Annotation { key, value, span }
    }

    fn value(&mut self, pair: Pair<'a>) -> Option<Value> {
        match pair.as_rule() {
            Rule::number => self.number(pair).map(Value::Number),
            Rule::list => Some(self.list(pair)),
            // Quotes are seldom the fix here, so the validator says what the annotation needs.
            Rule::malformed_name => Some(Value::Name(Name { text: pair.as_str().to_owned(), span: self.span(&pair) })),
            _ => Some(Value::Name(self.name(&pair))),
        }
    }

    fn number(&mut self, pair: Pair<'a>) -> Option<Number> {
        let span = self.span(&pair);
        let text = pair.as_str().to_owned();
        let parts = self.parts(pair);
        if let Some(comma) = parts.iter().position(|part| part.as_rule() == Rule::decimal_comma) {
            self.report_decimal_comma(self.span(&parts[comma - 1]).to(self.span(&parts[comma])));
            return None;
        }
        Some(Number { text, span })
    }

    fn report_decimal_comma(&mut self, span: Span) {
        let typed = &self.text[span.range()];
        let digits = typed.replace(char::is_whitespace, "");
        let (as_point, as_groups) = (digits.replace(',', "."), digits.replace(',', "_"));
        let may_be_groups = !digits.starts_with('0') && digits.split(',').nth(1).is_some_and(|group| group.len() == 3);
        let mistake = Diagnostic::new(Code::DecimalComma, format!("`{typed}` has a decimal comma"))
            .label(span, "a number cannot hold a comma");
        self.report(match (as_point.matches('.').count() == 1, may_be_groups) {
            (true, false) => mistake.help(format!("write `{as_point}`")).fix(span, as_point),
            (true, true) => mistake.help(format!("write `{as_point}` for a fraction, or `{as_groups}` for thousands")),
            (false, true) if !digits.contains('.') => Diagnostic::new(
                Code::DecimalComma,
                format!("`{typed}` has commas, which are neither decimal points nor separators here"),
            )
            .label(span, "a number cannot hold a comma")
            .suggest(span, &as_groups),
            (false, _) => mistake.help("use a point for decimals and `_` between thousands, as in `1_234.5`"),
        });
    }

    fn list(&mut self, pair: Pair<'a>) -> Value {
        let span = self.span(&pair);
        let parts = self.parts(pair);
        let mut fields = Vec::new();
        let mut unseparated = None;
        for part in &parts {
            if matches!(part.as_rule(), Rule::comma | Rule::close_bracket) {
                unseparated = None;
            } else {
                let field = self.field(part);
                self.require_comma(unseparated.replace(field.span()), field.span(), "fields");
                fields.push(field);
            }
        }
        if parts.last().is_none_or(|last| last.as_rule() != Rule::close_bracket) {
            let bracket = Span::new(span.start, span.start + 1);
            self.report(
                Diagnostic::new(Code::Unclosed, "this list has no closing `]`")
                    .label(bracket, "opened here")
                    .help("add `]` after the last field")
                    .fix(fields.last().map_or(bracket, Field::span).after(), "]"),
            );
        }
        Value::List(fields, span)
    }

    fn field(&mut self, pair: &Pair<'a>) -> Field {
        match pair.as_rule() {
            Rule::path => {
                let mut names: Vec<Name> = pair.clone().into_inner().map(|part| self.name(&part)).collect();
                Field { name: names.remove(0), parts: names }
            }
            Rule::malformed_name if pair.as_str().trim_matches('.').contains('.') => {
                let name = Name { text: pair.as_str().to_owned(), span: self.span(pair) };
                self.report(malformed_path(&name));
                Field { name, parts: Vec::new() }
            }
            _ => Field { name: self.name(pair), parts: Vec::new() },
        }
    }

    fn require_comma(&mut self, previous: Option<Span>, next: Span, what: &str) {
        // An unclosed list takes in its own comma, and has been reported.
        let Some(previous) = previous.filter(|span| !self.text[span.range()].ends_with([',', ' ', '\n', '\r'])) else {
            return;
        };
        if self.on_one_line(previous, next) {
            self.report(
                Diagnostic::new(Code::Punctuation, format!("expected a comma between two {what}"))
                    .label(next, "a comma or a new line must come before this")
                    .help("add `,`")
                    .fix(previous.after(), ","),
            );
        }
    }

    fn report_junk(&mut self, span: Span, key: Option<Key>) {
        let junk = self.text[span.range()].trim_end();
        let help = match key {
            Some(key) => format!("write it like `{}`", key.example()),
            None => "annotations are written like `{ cost: 2, sel: 0.5 }`".to_owned(),
        };
        let place = key.map_or("among the annotations".to_owned(), |key| format!("in the value of `{}`", key.name()));
        self.report(
            Diagnostic::new(Code::Punctuation, format!("unexpected `{junk}` {place}"))
                .label(Span::new(span.start, span.start + junk.len()), "not understood")
                .help(help),
        );
    }
}

/// Quoting the whole of it would make it a field of its own, which is tied to nothing.
fn malformed_path(path: &Name) -> Diagnostic {
    let parts = path.text.split('.').filter(|part| !part.is_empty()).take_while(|&part| part != "*");
    let meant = spell_path(parts);
    let why = if path.text.contains('*') {
        "there are no wildcards, as a field is tied to all its parts"
    } else {
        "each part is a bare name, or a name in double quotes"
    };
    let mistake =
        Diagnostic::new(Code::BadName, format!("`{}` is not a path of fields", path.text)).label(path.span, why);
    if meant.is_empty() {
        mistake.help("list the fields, or use `barrier: true`")
    } else {
        mistake.suggest(path.span, &meant)
    }
}

/// In `reads: a, b`, the `b` is part of the one mistake of leaving out the brackets.
fn continues_bare_list(earlier: &[Annotation], annotation: &Pair) -> bool {
    let follows_bare_list = earlier.last().is_some_and(|last| {
        matches!(Key::parse(&last.key.text), Some(Key::Reads | Key::Writes | Key::By | Key::On))
            && matches!(last.value, Some(Value::Name(_)))
    });
    follows_bare_list && annotation.clone().into_inner().len() == 1
}
