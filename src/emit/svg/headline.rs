//! Draws the saving and the key moves at the top of a picture.

use super::canvas::{Canvas, text_width, wrap};
use crate::emit::headline::{Headline, mark_styles};
use crate::emit::picture::COST;

pub(super) const MARGIN: f64 = 24.0;
const SIZE: f64 = 13.0;
const VERDICT_SIZE: f64 = 26.0;
const LINE_HEIGHT: f64 = 20.0;
/// Where the bars and the sentences start, right of their labels.
const INDENT: f64 = MARGIN + 112.0;
const LONGEST_BAR: f64 = 560.0;

pub(super) fn least_width(headline: &Headline) -> f64 {
    let for_moves = if headline.moves.is_empty() { 400.0 } else { 640.0 };
    text_width(&headline.verdict, 1.05 * VERDICT_SIZE).max(text_width(&headline.remarks, SIZE)).max(for_moves)
}

/// Returns where the rest of the picture may start.
pub(super) fn draw(canvas: &mut Canvas, headline: &Headline, width: f64) -> f64 {
    canvas.add(format_args!("<style>{}</style>", mark_styles()));
    let mut y = MARGIN - 8.0;
    for line in wrap(headline.title, 16.0, width) {
        y += LINE_HEIGHT;
        canvas.text(MARGIN, y, 15.0, r#"class="faint" font-weight="bold""#, line);
    }
    y += 32.0;
    canvas.text(MARGIN, y, VERDICT_SIZE, r#"class="free" font-weight="bold""#, &headline.verdict);
    y += 22.0;
    canvas.text(MARGIN, y, SIZE, r#"class="faint""#, &headline.remarks);

    y += 8.0;
    let room = MARGIN + width - INDENT;
    let longest = (room - text_width(&headline.totals[0].1, SIZE) - 16.0).min(LONGEST_BAR);
    for (label, figure, share) in &headline.totals {
        y += LINE_HEIGHT;
        let length = (share * longest).max(1.0);
        canvas.text(MARGIN, y, SIZE, r#"class="free""#, label);
        canvas.rectangle([INDENT, y - 12.0, length, 15.0], 2.0, &format!(r#"fill="{COST}""#));
        canvas.text(INDENT + length + 7.0, y, SIZE, r#"class="free" font-weight="bold""#, figure);
    }

    y += if headline.moves.is_empty() { 0.0 } else { 10.0 };
    for line in &headline.moves {
        let coloured = format!(r#"class="{}" fill="currentColor" font-weight="bold""#, line.mark.class());
        canvas.rectangle([MARGIN, y + LINE_HEIGHT - 6.0, 16.0, 3.0], 1.5, &coloured);
        canvas.text(MARGIN + 22.0, y + LINE_HEIGHT, SIZE, &coloured, &line.saving);
        let tags = (r#"<tspan font-weight="bold">"#, "</tspan>");
        for markup in headline.prose.lines(&wrap(&line.sentence, SIZE, room), tags) {
            y += LINE_HEIGHT;
            canvas.marked_text(INDENT, y, SIZE, r#"class="free""#, &markup);
        }
    }
    y += 18.0;
    canvas.add(format_args!(r#"<path class="rule" d="M{MARGIN} {y}h{width:.1}"/>"#));
    y + 12.0
}
