//! Turns the grammar's matches into the tree, one statement at a time, and words the syntax errors.

use super::grammar::{Pair, Rule, matches};
use super::reader::{MAX_MISTAKES, Reader};
use super::tree::{Declaration, FlowName, Item, Name, Segment, Tree};
use super::{KEYWORDS, name, translate};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::model::{Join, Kind};
use crate::span::Span;

/// The grammar sees about this many bytes of plain constraints at a time, which keeps its matches in the cache.
const PLAIN_BYTES: usize = 16 << 10;

/// Always gives a tree, with the syntax errors beside it.
pub(crate) fn parse(text: &str) -> (Tree, Vec<Diagnostic>) {
    parse_up_to(text, usize::MAX)
}

/// Leaves the rest unread once the tree has more than `most` tasks or segments, for a caller that refuses such a tree.
pub(crate) fn parse_up_to(text: &str, most: usize) -> (Tree, Vec<Diagnostic>) {
    let reader = Reader { text, offset: 0, comments: Vec::new(), diagnostics: Vec::new() };
    let mut parser = Parser { reader, items: Vec::new(), open: None, tasks: 0, segments: 0 };
    while parser.reader.offset < text.len() {
        if parser.reader.diagnostics.len() >= MAX_MISTAKES {
            parser.give_up();
        } else if parser.tasks.max(parser.segments) > most {
            parser.skip_rest();
        } else {
            parser.next_item();
        }
    }
    parser.abandon_segment();
    let Reader { mut comments, diagnostics, .. } = parser.reader;
    comments.sort_unstable();
    (Tree { items: parser.items, comments }, diagnostics)
}

struct Parser<'a> {
    reader: Reader<'a>,
    items: Vec<Item>,
    /// The segment whose closing brace has not come yet.
    open: Option<Box<Segment>>,
    tasks: usize,
    segments: usize,
}

impl<'a> Parser<'a> {
    fn next_item(&mut self) {
        let Some(pairs) = matches(Rule::item, &self.reader.text[self.reader.offset..]) else {
            return self.give_up();
        };
        let statement = self.reader.without_comments(pairs).pop();
        let is_constraint = statement.as_ref().is_some_and(|pair| pair.as_rule() == Rule::constraint);
        self.reader.offset = match statement.filter(|pair| pair.as_rule() != Rule::EOI) {
            Some(pair) => self.statement(pair),
            None => self.reader.text.len(),
        };
        if is_constraint {
            self.plain_lines();
        }
    }

    fn plain_lines(&mut self) {
        let rest = &self.reader.text[self.reader.offset..];
        // It ends with a line, so that no word is cut in two.
        let end = rest.bytes().take(PLAIN_BYTES).rposition(|byte| byte == b'\n').unwrap_or_default();
        let mut offset = self.reader.offset;
        for pair in matches(Rule::plain_lines, &rest[..end]).into_iter().flatten() {
            let constraint = self.reader.plain_constraint(self.reader.span(&pair));
            offset = constraint.span.end;
            self.push(Item::Constraint(constraint));
        }
        self.reader.offset = offset;
    }

    fn skip_rest(&mut self) {
        self.items.extend(self.open.take().map(Item::Segment));
        self.push(Item::Invalid(Span::new(self.reader.offset, self.reader.text.len())));
        self.reader.offset = self.reader.text.len();
    }

    fn give_up(&mut self) {
        let rest = Span::new(self.reader.offset, self.reader.text.len());
        self.reader.report(
            Diagnostic::new(Code::Limit, "too many mistakes: the rest of the file was not read")
                .label(Span::new(rest.start, rest.start), "stopped here")
                .help("check that this is a `.flow` file"),
        );
        self.items.clear();
        self.open = None;
        self.push(Item::Invalid(Span::new(0, rest.end)));
        self.reader.offset = rest.end;
    }

    /// Returns where the next statement starts.
    fn statement(&mut self, pair: Pair<'a>) -> usize {
        let (rule, span) = (pair.as_rule(), self.reader.span(&pair));
        if matches!(rule, Rule::unknown_declaration | Rule::stray)
            && let Some(end) = self.misspelt_statement(span)
        {
            return end;
        }
        let parts = self.reader.parts(pair);
        match rule {
            Rule::flow_name => {
                let name = self.reader.long_name(&parts[1..]);
                self.push(Item::FlowName(FlowName { name, span }));
            }
            Rule::declaration => {
                let join = Join::declared_by(parts[0].as_str());
                let parts = &parts[usize::from(join.is_some())..];
                let kind = Kind::declared_by(parts[0].as_str()).unwrap_or(Kind::Task);
                self.declaration(kind, join, &parts[1..], span);
            }
            Rule::foreign_join => self.foreign_join(&parts, span),
            Rule::unknown_declaration => self.unknown_declaration(&parts, span),
            Rule::segment_open => self.open_segment(&parts[1..], span),
            Rule::close_brace => self.close_segment(span),
            Rule::constraint => {
                let item = self.reader.constraint(parts, span);
                self.push(item);
            }
            _ => {
                let item = self.reader.stray(span);
                self.push(item);
            }
        }
        span.end
    }

    /// Reads `tsak a` or `segmnet s {` as what was meant, so that its name is known to the rest of the file.
    fn misspelt_statement(&mut self, span: Span) -> Option<usize> {
        let word = matches(Rule::bare, &self.reader.text[span.range()])?.next()?.as_str();
        let foreign = translate(word);
        let misspelt = || closest(word, KEYWORDS).filter(|keyword| !keyword.eq_ignore_ascii_case(word));
        let keyword = foreign.map(|(keyword, _)| keyword).or_else(misspelt)?;
        let kind = Kind::declared_by(keyword);
        let text = self.reader.text;
        let mut word_span = Span::new(span.start, span.start + word.len());
        let mut rest = text[word_span.end..].trim_start_matches([' ', '\t']);
        // SQL writes `group by` and `order by` as two words.
        if foreign.is_some() && rest.get(..3).is_some_and(|next| next.eq_ignore_ascii_case("by ")) {
            word_span.end = text.len() - rest.len() + 2;
            rest = rest[2..].trim_start_matches([' ', '\t']);
        }
        let rule = match keyword {
            "segment" => Rule::segment_rest,
            _ if kind.is_some() || keyword == "flow" => Rule::declared,
            _ => return None,
        };
        let pairs = matches(rule, rest)?;
        self.reader.offset = self.reader.text.len() - rest.len();
        let parts = self.reader.without_comments(pairs);
        let span = word_span.to(self.reader.span(parts.last()?));
        let mistake =
            Diagnostic::new(Code::UnknownStatement, format!("`{}` is not a keyword", &text[word_span.range()]))
                .label(word_span, "not a keyword")
                .suggest(word_span, keyword);
        self.reader.report(match foreign {
            Some((_, example)) => {
                Diagnostic { message: format!("{}: flowc calls this `{keyword}`", mistake.message), ..mistake }
                    .help(format!("write it like `{example}`"))
            }
            None => mistake,
        });
        match kind {
            Some(kind) => {
                self.declaration(kind, None, &parts, span);
                self.doubt_last_declaration(foreign.is_some());
            }
            None if keyword == "segment" => self.open_segment(&parts, span),
            None => self.push(Item::Invalid(span)),
        }
        Some(span.end)
    }

    /// A declaration in another tool's words may lack what ours needs, and that is part of the one mistake.
    fn doubt_last_declaration(&mut self, is_doubtful: bool) {
        let items = self.open.as_mut().map_or(&mut self.items, |segment| &mut segment.items);
        if let Some(Item::Declaration(declaration)) = items.last_mut() {
            declaration.damaged |= is_doubtful;
        }
    }

    /// `left outer join`, `inner join`, `anti_join`.
    fn foreign_join(&mut self, parts: &[Pair<'a>], span: Span) {
        let (typed, typed_span) = (parts[0].as_str(), self.reader.span(&parts[0]));
        let words: Vec<String> = typed.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect();
        let prefixes = ["left", "right", "full", "semi", "anti", "inner", "outer"];
        let mut meant = words.iter().filter_map(|word| closest(word, prefixes));
        // Spark's `left_anti` is an anti join, and `outer` by itself is a full one.
        let join = match meant.clone().filter_map(Join::declared_by).next_back() {
            Some(join) => Some(join),
            None => meant.next().map(|word| if word == "outer" { Join::Full } else { Join::Inner }),
        };
        let mistake = Diagnostic::new(Code::UnknownStatement, format!("`{typed}` is not a kind of join"))
            .label(typed_span, "not a keyword");
        self.reader.report(match join {
            Some(_) => mistake.suggest(typed_span, &Kind::Join.keywords(join)),
            None => mistake.help("write `join`, or `left`, `right`, `full`, `semi` or `anti` before it"),
        });
        self.declaration(Kind::Join, join, &parts[1..], span);
    }

    fn unknown_declaration(&mut self, parts: &[Pair<'a>], span: Span) {
        let (word, word_span) = (parts[0].as_str(), self.reader.span(&parts[0]));
        let has_name = parts.len() > 2;
        let mistake = if has_name {
            Diagnostic::new(Code::UnknownStatement, format!("`{word}` is not a keyword"))
                .label(word_span, "expected `task`, `source` or `sink`")
                .help("a step is a `map`, `filter`, `sort`, `dedupe`, `limit` or `aggregate`, or else a `task`")
                .fix(word_span, "task")
        } else {
            Diagnostic::new(Code::UnknownStatement, format!("`{word}` needs a keyword in front of it"))
                .label(word_span, "expected `task`, `source` or `sink` before this")
                .help(format!("write `task {word}`"))
                .fix(word_span, format!("task {word}"))
        };
        self.reader.report(mistake);
        self.declaration(Kind::Task, None, &parts[usize::from(has_name)..], span);
    }

    fn declaration(&mut self, kind: Kind, join: Option<Join>, parts: &[Pair<'a>], span: Span) {
        let [body, unbraced] =
            [Rule::body, Rule::unbraced].map(|rule| parts.last().filter(|part| part.as_rule() == rule));
        let name_parts = &parts[..parts.len() - usize::from(body.or(unbraced).is_some())];
        if name_parts.is_empty() {
            self.report_missing_name(&kind.keywords(join), span);
            return self.push(Item::Invalid(span));
        }
        let reported = self.reader.diagnostics.len();
        let name = self.reader.long_name(name_parts);
        if unbraced.is_some() {
            self.reader.report(
                Diagnostic::new(Code::Punctuation, format!("expected `{{` after `{}`", name.text))
                    .label(name.span, "its annotations must follow in braces")
                    .help(format!("write `{} {} {{ cost: 1, sel: 0.5 }}`", kind.keyword(), name::spell(&name.text))),
            );
        }
        let annotations = body.map(|body| self.reader.body(body.clone(), &name)).unwrap_or_default();
        let damaged = self.reader.diagnostics.len() > reported;
        let join = join.or((kind == Kind::Join).then_some(Join::Inner));
        let body = body.map(|body| self.reader.span(body));
        self.tasks += 1;
        self.push(Item::Declaration(Box::new(Declaration { kind, join, name, body, annotations, damaged, span })));
    }

    fn report_missing_name(&mut self, keyword: &str, span: Span) {
        self.reader.report(
            Diagnostic::new(Code::BadName, format!("this {keyword} has no name"))
                .label(Span::new(span.start, span.start + keyword.len()), "expected a name after this")
                .help(format!("write `{keyword} my_name {{ … }}`")),
        );
    }

    fn open_segment(&mut self, parts: &[Pair<'a>], head: Span) {
        self.abandon_segment();
        let reported = self.reader.diagnostics.len();
        let find = |rule: Rule| parts.iter().find(|part| part.as_rule() == rule);
        let name = if parts[0].as_rule() == Rule::open_brace {
            self.report_missing_name("segment", head);
            Name { text: String::new(), span: head }
        } else {
            self.reader.name(&parts[0])
        };
        let inputs = find(Rule::group).map(|group| self.reader.group(group.clone())).unwrap_or_default();
        let expected = match (find(Rule::from_keyword), find(Rule::head_junk)) {
            (Some(_), Some(words)) if !inputs.is_empty() => {
                Some(("a comma between the inputs", self.reader.span(words)))
            }
            (None, Some(words)) => Some(("`from` or `{` after the segment's name", self.reader.span(words))),
            (Some(from), _) if inputs.is_empty() => Some(("a segment's name after `from`", self.reader.span(from))),
            _ => find(Rule::open_brace).is_none().then_some(("`{` to open the segment", head.after())),
        };
        if let Some(condition) = find(Rule::head_junk).filter(|words| is_condition(words.as_str())) {
            self.reader.report(
                Diagnostic::new(Code::Punctuation, "a segment takes no condition: it gets every record of its inputs")
                    .label(self.reader.span(condition), "not understood")
                    .help("put a `filter` at the start of each branch, with the share that it keeps as its `sel`"),
            );
        } else if let Some((what, span)) = expected {
            self.reader.report(
                Diagnostic::new(Code::Punctuation, format!("expected {what}"))
                    .label(span, "here")
                    .help("a segment is written `segment sales from web, store { … }`"),
            );
        }
        let damaged = self.reader.diagnostics.len() > reported;
        self.segments += 1;
        self.open = Some(Box::new(Segment { name, inputs, head, items: Vec::new(), damaged, span: head }));
    }

    fn close_segment(&mut self, brace: Span) {
        if let Some(mut segment) = self.open.take() {
            segment.span = segment.span.to(brace);
            return self.items.push(Item::Segment(segment));
        }
        // After a broken statement, the brace most likely belongs to it.
        let explained = match self.items.last() {
            Some(Item::Declaration(declaration)) => declaration.damaged,
            last => matches!(last, Some(Item::Invalid(_))),
        };
        if !explained {
            self.reader.report(
                Diagnostic::new(Code::Punctuation, "this `}` closes nothing")
                    .label(brace, "no `{` is open here")
                    .help("remove it")
                    .fix(brace, ""),
            );
        }
        self.push(Item::Invalid(brace));
    }

    fn abandon_segment(&mut self) {
        let Some(segment) = self.open.take() else { return };
        if !segment.damaged {
            self.reader.report(
                Diagnostic::new(Code::Unclosed, format!("segment `{}` has no closing `}}`", segment.name.text))
                    .label(segment.head, "opened here")
                    .help("add `}` after its last task; one segment cannot stand inside another"),
            );
        }
        self.items.push(Item::Segment(segment));
    }

    fn push(&mut self, item: Item) {
        match &mut self.open {
            Some(segment) => {
                segment.span = segment.span.to(item.span());
                segment.items.push(item);
            }
            None => self.items.push(item),
        }
    }
}

/// Such as `when amount > 100`.
fn is_condition(words: &str) -> bool {
    let first = words.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default();
    ["when", "where", "if", "unless", "else", "otherwise"].iter().any(|word| first.eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests {
    use crate::optimize::testing::for_seeds;

    /// The shortcut takes no tab, and everywhere else a tab is as good as a space.
    #[test]
    fn plain_constraints_are_read_as_any_others() {
        let names =
            ["a", "b-1", "_", "Before", "before_x", "task", "segment", "flow", "left", "join", "after", "é", "1"];
        let links =
            [" before ", " before ", " before ", ", ", ", ", "\n", "\n", "\r\n  ", ",\n", "\nbefore ", " ", "->"];
        for_seeds(300, |random| {
            let line = |_| {
                let mut line = format!("x before {}", random.pick(&names));
                (0..random.below(4)).for_each(|_| line.extend([random.pick(&links), random.pick(&names)]));
                line + random.pick(&["\n", "\n", "\n\n", "\n#\n", "\n{}\n"])
            };
            let text: String = (0..8).map(line).collect();
            let read = |text: &str| {
                let (tree, errors) = super::parse(text);
                let errors: Vec<_> = errors.iter().map(|error| (error.code, error.span())).collect();
                format!("{tree:?} {errors:?}").replace("\\t", " ")
            };
            assert_eq!(read(&text), read(&text.replace(" before ", "\tbefore ")), "{text}");
        });
    }

    #[test]
    fn a_segment_with_inputs_may_be_named_like_a_mistaken_before() {
        let (tree, errors) = super::parse("segment after from then {}\nsegment then from after {}");
        assert!(errors.is_empty(), "{errors:?}");
        assert_eq!(tree.segments().map(|segment| &segment.name.text).collect::<Vec<_>>(), ["after", "then"]);
    }
}
