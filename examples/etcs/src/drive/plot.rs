//! One journey as a picture: speeds by location, then speeds, status and commands by time.

use plotters::prelude::{BLACK, Color, LineSeries, RGBColor, Rectangle, Text, TextStyle};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use speed_monitoring::{Status, Supervision};

use super::{Journey, Outcome, Sample, Screen};
use crate::chart::{self, Area, BLUE, Chart, Drawn, GREEN, GREY, ORANGE, PURPLE, RED, SKY, YELLOW};

const PALE: RGBColor = RGBColor(205, 205, 205);

type Speed = fn(&Screen) -> f64;
const LIMITS: [(&str, RGBColor, u32, Speed); 4] = [
    ("ceiling (MRSP)", PALE, 5, |it| it.ceiling),
    ("release speed", BLUE, 1, |it| it.release),
    ("intervention speed", RED, 2, |it| it.intervention),
    // Release speed monitoring has no permitted speed of its own.
    ("permitted speed", GREEN, 2, |it| {
        if it.supervision == Supervision::Rsm { it.release } else { it.permitted }
    }),
];

const STATES: [(&str, RGBColor); 9] = [
    ("Stand By", BLACK),
    ("ceiling monitoring", SKY),
    ("target monitoring", BLUE),
    ("release speed mon.", PURPLE),
    ("Normal", PALE),
    ("Indication", GREEN),
    ("Overspeed", YELLOW),
    ("Warning", ORANGE),
    ("Intervention", RED),
];

type Colour = fn(&Sample) -> Option<RGBColor>;
const BANDS: [(&str, Colour); 6] = [
    ("supervision", |it| {
        Some(it.screen.map_or(BLACK, |screen| match screen.supervision {
            Supervision::Csm => SKY,
            Supervision::Tsm => BLUE,
            Supervision::Rsm => PURPLE,
        }))
    }),
    ("status", |it| {
        Some(match it.screen?.status {
            Status::Normal => PALE,
            Status::Indication => GREEN,
            Status::Overspeed => YELLOW,
            Status::Warning => ORANGE,
            Status::Intervention => RED,
        })
    }),
    ("traction cut-off", |it| it.commands.traction_cut_off.then_some(GREY)),
    ("service brake", |it| it.commands.service_brake.then_some(GREY)),
    ("emergency brake", |it| it.commands.emergency_brake.then_some(GREY)),
    ("tripped", |it| (it.screen?.to_trip < 0.0).then_some(GREY)),
];

/// The text of an SVG file.
pub fn plot(journey: &Journey, outcome: &Outcome, samples: &[Sample]) -> Result<String, String> {
    let highest = |it: &Sample| it.speed.max(it.screen.map_or(0.0, |screen| screen.intervention));
    let top = 1.1 * samples.iter().map(highest).fold(10.0, f64::max);
    let (time, front) = samples.last().map_or((1.0, 0.0), |last| (last.time, last.front));
    chart::svg(&outcome.to_string(), 960, |area| {
        let (upper, rest) = area.split_vertically(370);
        let (middle, lower) = rest.split_vertically(300);

        let mut by_location = chart::frame(&upper, 0.0..1.05 * front.max(journey.svl()), 0.0..top)?;
        chart::axes(&mut by_location, "true location of the front (m)", "speed (km/h)", 8)?;
        speeds(&upper, &mut by_location, samples, |it| it.front)?;
        chart::mark(&mut by_location, "EOA", journey.scenario.track.target_m, HPos::Right)?;
        chart::mark(&mut by_location, "SvL", journey.svl(), HPos::Left)?;

        let mut by_time = chart::frame(&middle, 0.0..time, 0.0..top)?;
        chart::axes(&mut by_time, "time (s)", "speed (km/h)", 8)?;
        speeds(&middle, &mut by_time, samples, |it| it.time)?;
        bands(&lower, samples, time, journey.cycle_time)
    })
}

fn speeds(area: &Area, chart: &mut Chart, samples: &[Sample], x: fn(&Sample) -> f64) -> Drawn {
    for (_, colour, width, speed) in LIMITS {
        let points = samples.iter().filter_map(|it| Some((x(it), speed(&it.screen?))));
        chart.draw_series(LineSeries::new(points, colour.stroke_width(width)))?;
    }
    let points = samples.iter().map(|it| (x(it), it.speed));
    chart.draw_series(LineSeries::new(points, BLACK.stroke_width(2)))?;
    let limits = LIMITS.iter().map(|it| (it.0, it.1));
    chart::legend(area, &[("true speed", BLACK)].into_iter().chain(limits).collect::<Vec<_>>())
}

fn bands(area: &Area, samples: &[Sample], time: f64, cycle: f64) -> Drawn {
    let mut chart = chart::frame(area, 0.0..time, 0.0..BANDS.len() as f64)?;
    chart::axes(&mut chart, "time (s)", "", 0)?;
    let style = TextStyle::from(chart::FONT).pos(Pos::new(HPos::Right, VPos::Center));
    for (row, (name, colour)) in (0..).map(f64::from).zip(BANDS.into_iter().rev()) {
        let runs = samples.chunk_by(|a, b| colour(a) == colour(b));
        chart.draw_series(runs.filter_map(|run| {
            let corners = [(run[0].time, row + 0.15), (run.last()?.time + cycle, row + 0.85)];
            Some(Rectangle::new(corners, colour(&run[0])?.filled()))
        }))?;
        let (x, y) = chart.backend_coord(&(0.0, row + 0.5));
        area.draw(&Text::new(name, (x - 6, y - area.get_base_pixel().1), &style))?;
    }
    chart::legend(area, &STATES)
}
