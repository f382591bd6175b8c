//! Text in a picture. The font is monospaced, so that its size is known without the font.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Line, Point, Size};
use crate::diagnostic::text::one_line;
use crate::findings::Standing;

/// Tenths of a pixel for each column, with some to spare. `picture.css` has the sizes of the fonts.
const COLUMN: usize = 73;
const TITLE_COLUMN: usize = 85;
const ROW_HEIGHT: i32 = 16;
const TITLE_HEIGHT: i32 = 18;
/// From the foot of a row up to its baseline.
const DESCENT: i32 = 4;
const MAX_COLUMNS: usize = 32;
/// Of one entry. The hint has the rest.
const MAX_ROWS: usize = 4;
/// Follows an entry that has a finding, for a reader who cannot go by its colour.
const MARK: &str = " ▲";

#[derive(Clone, Default)]
pub struct Row {
    /// The start of its baseline.
    pub(super) at: Point,
    pub is_title: bool,
    pub lead: String,
    pub text: String,
    pub key: Option<usize>,
    pub mark: Option<Standing>,
    pub is_faint: bool,
}

#[derive(Default)]
pub struct Block {
    rows: Vec<Row>,
    pub(super) size: Size,
}

impl Block {
    /// With at most `most` of the lines, and the number of the others.
    pub fn label(lines: &[Line], most: usize) -> Block {
        let shown = if lines.len() > most { most - 1 } else { lines.len() };
        let mut block = Block::default();
        lines[..shown].iter().for_each(|line| block.add(line));
        if shown < lines.len() {
            let mark = lines[shown..].iter().filter_map(|line| line.mark).min();
            let text = format!("and {} more", lines.len() - shown);
            block.add(&Line { text, mark, ..Line::default() });
        }
        block
    }

    pub fn titled(title: &str, lines: &[Line]) -> Block {
        const MOST_LINES: usize = 12;
        let mut block = Block::default();
        for text in wrap(title) {
            block.push(Row { is_title: true, text, ..Row::default() }, 0);
        }
        let below = Block::label(lines, MOST_LINES);
        block.rows.extend(below.rows_at(Point { x: 0, y: block.size.height }));
        block.size.width = block.size.width.max(below.size.width);
        block.size.height += below.size.height;
        block
    }

    pub fn caption(text: &str) -> Block {
        Block::label(&[Line { text: text.to_owned(), ..Line::default() }], 1)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// With the margin that keeps an arrow off the text.
    pub(super) fn label_size(&self) -> Size {
        if self.is_empty() { self.size } else { self.size.padded(Size { width: 5, height: 2 }) }
    }

    pub(super) fn rows_at(&self, corner: Point) -> Vec<Row> {
        self.rows.iter().map(|row| Row { at: row.at + corner, ..row.clone() }).collect()
    }

    fn add(&mut self, line: &Line) {
        let lead = if line.lead.is_empty() { String::new() } else { format!("{} ", line.lead) };
        let mut texts = wrap(&line.text);
        if let (Some(last), Some(_)) = (texts.last_mut(), line.mark) {
            *last += MARK;
        }
        for (at, text) in texts.into_iter().enumerate() {
            let (lead, indent) =
                if at == 0 { (lead.clone(), 0) } else { (String::new(), lead.width() + 2) };
            let Line { key, mark, is_faint, .. } = *line;
            self.push(Row { lead, text, key, mark, is_faint, ..Row::default() }, indent);
        }
    }

    fn push(&mut self, row: Row, indent: usize) {
        let (column, height) =
            if row.is_title { (TITLE_COLUMN, TITLE_HEIGHT) } else { (COLUMN, ROW_HEIGHT) };
        let pixels = |columns: usize| (columns * column).div_ceil(10) as i32;
        self.size.width =
            self.size.width.max(pixels(indent + columns(&row.lead) + columns(&row.text)));
        self.size.height += height;
        self.rows
            .push(Row { at: Point { x: pixels(indent), y: self.size.height - DESCENT }, ..row });
    }
}

/// A character beyond Latin may come from another font, and so gets room to be wider.
fn columns(text: &str) -> usize {
    text.width() + text.chars().filter(|&c| c > 'ÿ' && c.width() == Some(1)).count().div_ceil(2)
}

/// Breaks after a space or an underscore where it can.
fn wrap(text: &str) -> Vec<String> {
    let (mut rows, mut row) = (Vec::new(), String::new());
    for word in one_line(text).split_inclusive([' ', '_']) {
        if !row.is_empty() && row.width() + word.width() > MAX_COLUMNS {
            rows.push(std::mem::take(&mut row));
        }
        for c in word.chars() {
            if row.width() >= MAX_COLUMNS {
                rows.push(std::mem::take(&mut row));
            }
            row.push(c);
        }
        if rows.len() >= MAX_ROWS {
            rows.truncate(MAX_ROWS);
            rows[MAX_ROWS - 1].push('…');
            return rows;
        }
    }
    rows.extend((!row.is_empty()).then_some(row));
    rows
}
