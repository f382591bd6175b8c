//! What the plots have in common.

use std::error::Error;
use std::ops::Range;

use plotters::coord::{Shift, types::RangedCoordf64};
use plotters::prelude::*;
use plotters::series::DashedLineSeries;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub type Drawn<T = ()> = Result<T, Box<dyn Error>>;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub const FONT: (&str, u32) = ("sans-serif", 17);
pub const GREY: RGBColor = RGBColor(130, 130, 130);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const YELLOW: RGBColor = RGBColor(225, 195, 0);
pub const ORANGE: RGBColor = RGBColor(240, 130, 0);
pub const RED: RGBColor = RGBColor(205, 20, 30);
pub const PURPLE: RGBColor = RGBColor(150, 70, 170);
pub const BLUE: RGBColor = RGBColor(0, 100, 180);
pub const SKY: RGBColor = RGBColor(110, 185, 235);

/// The text of an SVG file with `title` above what `draw` adds.
pub fn svg(title: &str, height: u32, draw: impl FnOnce(&Area) -> Drawn) -> Result<String, String> {
    let mut text = String::new();
    let whole = |root: Area| -> Drawn {
        root.fill(&WHITE)?;
        draw(&root.margin(12, 0, 0, 0).titled(title, (FONT.0, 21))?)?;
        Ok(root.present()?)
    };
    whole(SVGBackend::with_string(&mut text, (1200, height)).into_drawing_area())
        .map_err(|error| format!("cannot draw: {error}"))?;
    Ok(text)
}

/// An empty chart, with room on its right for a [`legend`].
pub fn frame<'a, 'b>(area: &'a Area<'b>, x: Range<f64>, y: Range<f64>) -> Drawn<Chart<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(10).margin_right(210).x_label_area_size(45).y_label_area_size(140);
    Ok(builder.build_cartesian_2d(x, y)?)
}

pub fn axes(chart: &mut Chart, x: &str, y: &str, rows: usize) -> Drawn {
    let whole = |value: &f64| format!("{}", value.round() + 0.0);
    Ok(chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(FONT)
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .y_labels(rows)
        .x_desc(x)
        .y_desc(y)
        .draw()?)
}

/// Beside the chart, where it hides nothing.
pub fn legend(area: &Area, entries: &[(&str, RGBColor)]) -> Drawn {
    for (y, (name, colour)) in (14..).step_by(22).zip(entries) {
        area.draw(&Rectangle::new([(1005, y + 3), (1027, y + 9)], colour.filled()))?;
        area.draw(&Text::new(*name, (1035, y), FONT))?;
    }
    Ok(())
}

/// A dashed vertical line, with its name to one `side` of it.
pub fn mark(chart: &mut Chart, name: &str, x: f64, side: HPos) -> Drawn {
    let Range { start, end } = chart.y_range();
    chart.draw_series(DashedLineSeries::new([(x, start), (x, end)], 5, 4, BLACK.into()))?;
    let style = TextStyle::from(FONT).pos(Pos::new(side, VPos::Top));
    let gap = if matches!(side, HPos::Left) { 4 } else { -4 };
    chart
        .draw_series([EmptyElement::at((x, end)) + Text::new(name.to_owned(), (gap, 2), style)])?;
    Ok(())
}
