//! The trade-off between total distance and the occupancy of the fullest shelter, as a chart.

use hinan_proto::v1::{Frontier, ParetoPoint};
use minijinja::{Value, context};

use super::canvas::Canvas;
use super::{round_step, templates};
use crate::failure::Result;
use crate::print::text::number;

/// About the most intervals on an axis.
const INTERVALS: f64 = 7.0;

/// An axis that starts and ends on round values.
struct Axis {
    step: f64,
    /// The ends, in steps from zero.
    first: i64,
    last: i64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64> + Clone) -> Self {
        let low = values.clone().reduce(f64::min).unwrap_or_default();
        let high = values.fold(low, f64::max);
        // A lone point gets room around it, and none lies on the frame.
        let span = if high - low > 1e-5 { high - low } else { (high / 10.0).max(1.0) };
        let (step, margin) = (round_step(span / INTERVALS), span / 50.0);
        let first = ((low - margin).max(0.0) / step).floor() as i64;
        Self { step, first, last: (((high + margin) / step).ceil() as i64).max(first + 1) }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn place(&self, value: f64) -> f64 {
        (value / self.step - self.first as f64) / (self.last - self.first) as f64
    }

    fn ticks(&self) -> Value {
        let values = (self.first..=self.last).map(|steps| steps as f64 * self.step);
        values.map(|value| context! { at => self.place(value), text => number(value) }).collect()
    }
}

/// The text of an SVG file.
pub fn render(canvas: &Canvas, frontier: &Frontier) -> Result<String> {
    let points = frontier.points.iter();
    let across = Axis::over(points.clone().map(|point| point.max_occupancy * 100.0));
    let up = Axis::over(points.clone().map(|point| point.total_distance));
    let mark = |point: &ParetoPoint| {
        let ParetoPoint { max_occupancy, total_distance, optimal, .. } = *point;
        let (x, y) = (across.place(max_occupancy * 100.0), up.place(total_distance));
        context! { x, y, max_occupancy, total_distance, optimal }
    };
    let variables = context! {
        town => canvas.title,
        credit => canvas.network.credit(),
        unit => canvas.unit(),
        complete => frontier.complete,
        points => points.map(mark).collect::<Value>(),
        across => across.ticks(),
        up => up.ticks(),
        full => across.place(100.0),
    };
    templates::render("curve.svg", variables)
}
