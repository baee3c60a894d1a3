//! Users' text inside SVG, HTML and Graphviz's tables.

/// Safe between tags, and in an attribute with double quotes.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ")
}

/// Marks up flowc's own sentences, which put names in backticks.
#[derive(Clone, Copy)]
pub(crate) struct Prose {
    /// If a name holds a backtick itself, the pairs cannot be told, so all backticks stay as they are.
    has_clear_pairs: bool,
}

impl Prose {
    pub fn about<'a>(mut names: impl Iterator<Item = &'a str>) -> Self {
        Self { has_clear_pairs: names.all(|name| !name.contains('`')) }
    }

    /// Escapes the lines of one sentence, and puts each name between the two tags.
    pub fn lines(self, lines: &[&str], (open, close): (&str, &str)) -> Vec<String> {
        let mut in_name = false;
        let mut marked = |line: &str| {
            let mut out = String::new();
            for (index, run) in line.split(|c| c == '`' && self.has_clear_pairs).enumerate() {
                in_name ^= index > 0;
                out += &if in_name && !run.is_empty() { format!("{open}{}{close}", escape(run)) } else { escape(run) };
            }
            out
        };
        lines.iter().map(|line| marked(line)).collect()
    }

    pub fn html(self, sentence: &str) -> String {
        self.lines(&[sentence], ("<code>", "</code>")).concat()
    }
}
