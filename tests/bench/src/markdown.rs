//! Tables, figures and verdicts, in a form that reads well both raw and rendered.

use std::fmt;

/// A cell for a figure that was not measured.
pub const ABSENT: &str = "–";

/// The first column names the row, and the others hold figures.
pub struct Table<const COLUMNS: usize> {
    header: [String; COLUMNS],
    rows: Vec<[String; COLUMNS]>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(header: [&str; COLUMNS]) -> Self {
        Table { header: header.map(String::from), rows: Vec::new() }
    }

    pub fn push(&mut self, row: [String; COLUMNS]) {
        self.rows.push(row);
    }
}

impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths: [usize; COLUMNS] = std::array::from_fn(|at| {
            let cells = self.rows.iter().chain([&self.header]).map(|row| &row[at]);
            cells.map(|cell| cell.chars().count()).fold(3, usize::max)
        });
        let rule =
            std::array::from_fn(|at| "-".repeat(widths[at] - 1) + if at == 0 { "-" } else { ":" });
        for row in [&self.header, &rule].into_iter().chain(&self.rows) {
            write!(f, "| {:<1$} |", row[0], widths[0])?;
            for (cell, width) in row.iter().zip(widths).skip(1) {
                write!(f, " {cell:>width$} |")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// Three significant digits, or all those before the point.
pub fn figure(value: f64) -> String {
    let decimals = if value.is_normal() { 2.0 - value.abs().log10().floor() } else { 0.0 };
    format!("{value:.*}", decimals.max(0.0) as usize)
}

pub fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

/// In units of 2^20 bytes, like those of `expected.tsv`.
pub fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

pub fn or_absent(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| ABSENT.into())
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Met,
    /// With the cases that missed.
    Missed(Vec<String>),
    /// Nothing missed, but not everything that the target covers was measured.
    NotJudged,
}

impl Verdict {
    /// Each case has a name and, if it was measured, whether it meets the target.
    pub fn of<N: ToString>(cases: impl IntoIterator<Item = (N, Option<bool>)>) -> Verdict {
        let cases: Vec<_> = cases.into_iter().collect();
        let misses = cases.iter().filter(|(_, met)| *met == Some(false));
        let misses: Vec<_> = misses.map(|(name, _)| name.to_string()).collect();
        if !misses.is_empty() {
            Verdict::Missed(misses)
        } else if cases.is_empty() || cases.iter().any(|(_, met)| met.is_none()) {
            Verdict::NotJudged
        } else {
            Verdict::Met
        }
    }

    /// An item of a list.
    pub fn on(&self, target: &str) -> String {
        match self {
            Verdict::Met => format!("- {target}: met.\n"),
            Verdict::Missed(cases) => format!("- {target}: MISSED ({}).\n", cases.join("; ")),
            Verdict::NotJudged => format!("- {target}: not judged, as figures are missing.\n"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_met_only_if_every_case_was_measured() {
        assert_eq!(Verdict::of([("a", Some(true)), ("b", Some(true))]), Verdict::Met);
        assert_eq!(Verdict::of([("a", Some(true)), ("b", None)]), Verdict::NotJudged);
        assert_eq!(Verdict::of::<&str>([]), Verdict::NotJudged);
        let missed = Verdict::Missed(vec!["b".into()]);
        assert_eq!(Verdict::of([("a", None), ("b", Some(false))]), missed);
    }

    #[test]
    fn a_table_is_aligned_markdown() {
        let mut table = Table::new(["model", "s"]);
        table.push(["a".into(), figure(0.012_345)]);
        table.push(["b".into(), times(1234.6)]);
        let lines = [
            "| model |      s |",
            "| ----- | -----: |",
            "| a     | 0.0123 |",
            "| b     |  1235× |",
        ];
        assert_eq!(table.to_string().lines().collect::<Vec<_>>(), lines);
    }
}
