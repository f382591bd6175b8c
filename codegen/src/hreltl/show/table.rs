//! A trace as a table, with a column for each step.

use crate::hreltl::spec::{Spec, VariableId};
use crate::hreltl::trace::{Interval, Sample, Trace};

const WIDTH: usize = 120;

struct Row {
    name: String,
    cells: Vec<String>,
}

pub fn table(spec: &Spec, trace: &Trace, shown: &[VariableId]) -> String {
    let row = |name: &str, cell: &dyn Fn(usize, &Sample) -> String| Row {
        name: name.to_owned(),
        cells: trace
            .samples
            .iter()
            .enumerate()
            .map(|(index, sample)| cell(index, sample))
            .collect(),
    };
    let times = trace.times();
    let mut rows = vec![
        row("step", &|index, _| index.to_string()),
        row("interval", &|_, sample| if sample.is_open() { "open" } else { "point" }.to_owned()),
        row("time", &|index, _| times[index].to_string()),
    ];
    let mut steady = Vec::new();
    for &id in shown {
        let name = &spec[id].name;
        let is_derived = matches!(&trace.samples[0].interval, Interval::Point(slopes) if slopes.contains_key(&id));
        let derivative = |index, _: &Sample| match trace.slopes(index, id).unwrap_or_default() {
            [left, right] if left == right => left.to_string(),
            [left, right] => format!("{left}|{right}"),
        };
        let values = row(name, &|_, sample| sample.values[id.0].to_string());
        for row in [values]
            .into_iter()
            .chain(is_derived.then(|| row(&format!("der({name})"), &derivative)))
        {
            if row.cells.iter().all(|cell| *cell == row.cells[0]) {
                steady.push(format!("  {} = {}\n", row.name, row.cells[0]));
            } else {
                rows.push(row);
            }
        }
    }
    let steady = if steady.is_empty() {
        String::new()
    } else {
        format!("\nThroughout:\n{}", steady.concat())
    };
    let end = &times[trace.samples.len()];
    format!(
        "{}\nAt time {end} comes step {} again, and so on for ever.\n{steady}",
        layout(&rows),
        trace.loop_start
    )
}

/// In as many blocks as it takes.
fn layout(rows: &[Row]) -> String {
    let widest = |text: &dyn Fn(&Row) -> &String| {
        rows.iter().map(|row| text(row).chars().count()).max().unwrap_or(0)
    };
    let name_width = widest(&|row| &row.name);
    let (mut blocks, mut used) = (Vec::<Vec<String>>::new(), WIDTH);
    for step in 0..rows[0].cells.len() {
        let width = 2 + widest(&|row| &row.cells[step]);
        if used + width > WIDTH {
            blocks.push(
                rows.iter().map(|row| row.name.clone() + &padding(&row.name, name_width)).collect(),
            );
            used = name_width;
        }
        used += width;
        for (line, row) in blocks.last_mut().into_iter().flatten().zip(rows) {
            line.push_str(&(padding(&row.cells[step], width) + &row.cells[step]));
        }
    }
    Vec::from_iter(blocks.iter().map(|lines| lines.join("\n") + "\n")).join("\n")
}

/// `format!` panics at a large width.
fn padding(text: &str, width: usize) -> String {
    " ".repeat(width - text.chars().count())
}
