//! A trace as curves over time. Variables that the formulas compare share a panel, as a speed and its limits do.

use std::error::Error;

use num_traits::ToPrimitive;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::series::DashedLineSeries;

use crate::diagnostic::{Diagnostic, Result};
use crate::hreltl::polynomial::Rational;
use crate::hreltl::spec::{Kind, Quantity, Sort, VariableId};
use crate::hreltl::trace::Trace;
use crate::hreltl::validate::{Answer, Verdict};

const WIDTH: u32 = 1200;
const LEGEND_WIDTH: u32 = 330;
const LEGEND_LINE: u32 = 20;
const FONT: (&str, u32) = ("sans-serif", 16);
/// Okabe and Ito's, which most colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    BLACK,
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

type Drawn = Result<(), Box<dyn Error>>;

impl Answer<'_> {
    /// `None` if there is no trace. With no `shown` variables, it has the continuous ones, the Booleans
    /// that change, and those of the question.
    pub fn to_svg(&self, shown: &[VariableId]) -> Result<Option<String>> {
        let Verdict::Trace(trace) = &self.verdict else { return Ok(None) };
        let asked = self.question.variables();
        let changes = |id: VariableId| {
            trace.samples.iter().any(|it| it.values[id.0] != trace.samples[0].values[id.0])
        };
        let mut drawn = self.shown_or_all(shown);
        drawn.retain(|&id| {
            !shown.is_empty()
                || asked.contains(&id)
                || self.spec.is_flowing(id)
                || self.spec[id].kind == Kind::Boolean && changes(id)
        });
        let panels = self.panels(drawn);
        let mut text = String::new();
        let height = 90 + panels.iter().map(|panel| self.height(panel)).sum::<u32>();
        let draw = |root: DrawingArea<SVGBackend, Shift>| -> Drawn {
            root.fill(&WHITE)?;
            root.draw(&Text::new(self.headline(), (70, 14), (FONT.0, 21)))?;
            root.draw(&Text::new(
                "Over time. A dashed line is a discrete step; the shaded part repeats for ever.",
                (70, 44),
                FONT,
            ))?;
            let mut rest = root.margin(70, 0, 0, 0);
            for panel in &panels {
                let (area, below) = rest.split_vertically(self.height(panel));
                self.draw(&area, trace, panel)?;
                rest = below;
            }
            Ok(root.present()?)
        };
        draw(SVGBackend::with_string(&mut text, (WIDTH, height)).into_drawing_area())
            .map_err(|error| Diagnostic::new(format!("cannot draw the trace: {error}")))?;
        Ok(Some(text))
    }

    fn panels(&self, drawn: Vec<VariableId>) -> Vec<Vec<VariableId>> {
        let requirements = self.spec.requirements.iter().chain(self.question.requirement());
        let atoms = requirements
            .flat_map(|it| it.formula.atoms())
            .filter(|atom| atom.sort == Sort::Current);
        let mut panels = Vec::from_iter(drawn.into_iter().map(|id| vec![id]));
        for difference in atoms.flat_map(|atom| atom.test.polynomials()) {
            let is_compared = |panel: &Vec<VariableId>| {
                difference.quantities().map(Quantity::variable).any(|id| panel.contains(&id))
            };
            if let Some(first) = panels.iter().position(is_compared) {
                let joined = panels.extract_if(.., |panel| is_compared(panel)).flatten().collect();
                panels.insert(first, joined);
            }
        }
        panels.sort_by_key(|panel| self.is_lane(panel));
        panels
    }

    fn is_lane(&self, panel: &[VariableId]) -> bool {
        self.spec[panel[0]].kind == Kind::Boolean
    }

    fn height(&self, panel: &[VariableId]) -> u32 {
        if self.is_lane(panel) { 76 } else { (150 + LEGEND_LINE * panel.len() as u32).max(170) }
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, Shift>,
        trace: &Trace,
        panel: &[VariableId],
    ) -> Drawn {
        // Plotters cannot lay out an axis that is longer than a float holds.
        let float = |number: &Rational| number.to_f64().unwrap_or(0.0).clamp(-1e100, 1e100);
        let times = Vec::from_iter(trace.times().iter().map(float));
        let curve = |id| {
            Vec::from_iter(times.iter().enumerate().map(|(step, &time)| {
                (time, float(&trace.samples[trace.after(0, step)].number(id)))
            }))
        };
        let curves = Vec::from_iter(panel.iter().map(|&id| curve(id)));
        let values = curves.iter().flatten().map(|point| point.1);
        let (low, high) = match self.is_lane(panel) {
            true => (0.0, 1.0),
            false => (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)),
        };
        let margin = if high > low {
            ((high - low) / 12.0).max(high.abs() / 1e9)
        } else {
            high.abs().max(1.0)
        };
        let (bottom, top, end) = (low - margin, high + margin, times[times.len() - 1].max(1e-100));

        let mut builder = ChartBuilder::on(area);
        builder.margin(8).margin_right(LEGEND_WIDTH).x_label_area_size(26).y_label_area_size(62);
        let mut chart = builder.build_cartesian_2d(-end / 100.0..end * 1.01, bottom..top)?;
        let rows = if self.is_lane(panel) { 2 } else { 5 };
        let label = |value: &f64| match self.is_lane(panel) {
            true => if *value > 0.5 { "TRUE" } else { "FALSE" }.to_owned(),
            false if value.abs() < margin / 1e6 => "0".to_owned(),
            false => (*value as f32).to_string(),
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.06))
            .label_style(FONT)
            .y_labels(rows)
            .y_label_formatter(&label)
            .draw()?;
        chart.draw_series([Rectangle::new(
            [(times[trace.loop_start], bottom), (end, top)],
            COLOURS[6].mix(0.12).filled(),
        )])?;
        for (_, &time) in trace.samples.iter().zip(&times).filter(|(sample, _)| sample.is_step()) {
            chart.draw_series(DashedLineSeries::new(
                [(time, bottom), (time, top)],
                4,
                4,
                BLACK.mix(0.45).into(),
            ))?;
        }
        let left = (WIDTH - LEGEND_WIDTH + 10) as i32;
        let lines = (12..).step_by(LEGEND_LINE as usize).zip(COLOURS.iter().cycle());
        for ((&id, curve), (y, colour)) in panel.iter().zip(curves).zip(lines) {
            chart.draw_series(LineSeries::new(curve, colour.mix(0.85).stroke_width(2)))?;
            area.draw(&Rectangle::new([(left, y + 4), (left + 20, y + 8)], colour.filled()))?;
            area.draw(&Text::new(self.spec[id].name.as_str(), (left + 28, y), FONT))?;
        }
        Ok(())
    }
}
