//! Line and scatter charts as SVG. Every name in a chart stays text.

use std::ops::Range;

use plotters::coord::combinators::LogCoord;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use slimaut::Error;

const PLOT_SIZE: (u32, u32) = (620, 400);
const LEGEND_WIDTH: u32 = 200;
const LEGEND_PITCH: u32 = 22;
const LEGEND_CHARACTERS: usize = 24;
const TITLE_CHARACTERS: usize = 70;
const FONT: &str = "sans-serif";
/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// The outlines of dots, which tell the series apart in black and white too. The first
/// series has circles.
const SHAPES: [&[(i32, i32)]; 5] = [
    &[],
    &[(0, -5), (5, 3), (-5, 3)],
    &[(-3, -3), (3, -3), (3, 3), (-3, 3)],
    &[(0, 5), (5, -3), (-5, -3)],
    &[(0, -5), (4, 0), (0, 5), (-4, 0)],
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub label: String,
    /// A logarithmic axis leaves out the points that are not positive.
    pub log: bool,
    /// Values that it shows besides those of the series.
    pub includes: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    pub name: String,
    /// Joined by a line.
    pub line: Vec<(f64, f64)>,
    /// Drawn as dots.
    pub dots: Vec<(f64, f64)>,
    /// Drawn as crosses.
    pub crosses: Vec<(f64, f64)>,
    /// A shaded band, as `(x, low, high)`.
    pub band: Vec<(f64, f64, f64)>,
    /// Whether its line is grey and dashed, to compare the others with.
    pub is_reference: bool,
}

impl Series {
    /// Those of its line, dots and crosses.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.line.iter().chain(&self.dots).chain(&self.crosses).copied()
    }

    fn outline(&self) -> impl Iterator<Item = (f64, f64)> {
        let lows = self.band.iter().map(|&(x, low, _)| (x, low));
        lows.chain(self.band.iter().rev().map(|&(x, _, high)| (x, high)))
    }
}

/// An axis with its range, linear or logarithmic.
struct AxisScale {
    log: bool,
    range: Range<f64>,
    /// Whether its values are counts, which get no marks between them.
    is_whole: bool,
}

impl Axis {
    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.log)
    }

    fn scale(&self, values: impl Iterator<Item = f64>) -> AxisScale {
        let shown = values.chain(self.includes.iter().copied()).filter(|&value| self.shows(value));
        let shown: Vec<f64> = shown.collect();
        let is_whole = shown.iter().all(|it| it.fract() == 0.0) && shown.iter().any(|&it| it > 1.0);
        let places = shown.into_iter().map(|value| if self.log { value.log10() } else { value });
        let (low, high) = places
            .map(|place| (place, place))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let margin = if high - low > 1e-9 * high.abs() {
            (high - low) * 0.03
        } else {
            (high.abs() * 0.1).max(0.5)
        };
        let value = |place: f64| if self.log { 10_f64.powf(place) } else { place };
        AxisScale { log: self.log, range: value(low - margin)..value(high + margin), is_whole }
    }
}

impl Ranged for AxisScale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let place = |value: f64| if self.log { value.ln() } else { value };
        RangedCoordf64::from(place(self.range.start)..place(self.range.end))
            .map(&place(*value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if self.log && self.range.end > 20.0 * self.range.start {
            return LogCoord::from(self.range().log_scale()).key_points(hint);
        }
        let mut marks = RangedCoordf64::from(self.range()).key_points(hint);
        marks.retain(|mark| !self.is_whole || (mark - mark.round()).abs() < 1e-6);
        marks
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for AxisScale {
    fn format(value: &f64) -> String {
        // Single precision drops the noise in a tick such as 0.30000000000000004.
        let value = *value as f32 + 0.0;
        if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
            format!("{value}")
        } else {
            format!("{value:e}")
        }
    }
}

/// `text` on one line of at most `length` characters, without those that XML forbids.
fn fitted(text: &str, length: usize) -> String {
    let is_allowed =
        |letter: char| !letter.is_control() && !matches!(letter, '\u{FFFE}' | '\u{FFFF}');
    let kept =
        text.chars().take(length).map(|letter| if is_allowed(letter) { letter } else { ' ' });
    kept.chain(text.chars().nth(length).map(|_| '…')).collect()
}

impl Chart {
    /// One `<svg>` element, which can be a file or part of a page.
    pub fn to_svg(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|cause| Error::Invalid(format!("cannot draw a chart: {cause}")))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let shows = |&(x, y): &(f64, f64)| self.x.shows(x) && self.y.shows(y);
        let of_series = |series: &'_ Series| {
            [
                series.line.clone(),
                series.dots.clone(),
                series.crosses.clone(),
                series.outline().collect(),
            ]
        };
        let points: Vec<_> =
            self.series.iter().flat_map(of_series).flatten().filter(shows).collect();
        let (x, y) = (
            self.x.scale(points.iter().map(|point| point.0)),
            self.y.scale(points.iter().map(|point| point.1)),
        );

        let height = PLOT_SIZE.1.max(60 + LEGEND_PITCH * self.series.len() as u32);
        let page =
            SVGBackend::with_string(svg, (PLOT_SIZE.0 + LEGEND_WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (plot, legend) = page
            .titled(&fitted(&self.title, TITLE_CHARACTERS), (FONT, 21))?
            .split_horizontally(PLOT_SIZE.0);
        let mut chart = ChartBuilder::on(&plot)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_desc(fitted(&self.x.label, TITLE_CHARACTERS))
            .y_desc(fitted(&self.y.label, TITLE_CHARACTERS))
            .x_labels(8)
            .y_labels(8)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style((FONT, 16))
            .draw()?;

        let mut styles = COLOURS.iter().cycle().zip(SHAPES.into_iter().cycle());
        for (series, row) in self.series.iter().zip(0..) {
            let (colour, shape) = if series.is_reference { None } else { styles.next() }
                .unwrap_or((&RGBColor(110, 110, 110), &[]));
            let [line, dots, crosses, outline] = of_series(series)
                .map(|points| points.into_iter().filter(shows).collect::<Vec<_>>());
            chart.draw_series(
                (!outline.is_empty()).then(|| Polygon::new(outline, colour.mix(0.15))),
            )?;
            if series.is_reference {
                chart.draw_series(DashedLineSeries::new(line, 6, 5, colour.stroke_width(1)))?;
            } else {
                chart.draw_series(LineSeries::new(line, colour.stroke_width(2)))?;
            }
            chart.draw_series(
                crosses.into_iter().map(|at| Cross::new(at, 4, colour.stroke_width(2))),
            )?;
            let top = 18 + (LEGEND_PITCH * row) as i32;
            legend.draw(&Rectangle::new([(0, top + 5), (18, top + 7)], colour.filled()))?;
            let (left, upper) = legend.get_base_pixel();
            let in_legend = (!dots.is_empty()).then_some((left + 9, upper + top + 6));
            let fill = colour.mix(0.7).filled();
            for (x, y) in dots.iter().map(|dot| chart.backend_coord(dot)).chain(in_legend) {
                let corners =
                    Vec::from_iter(shape.iter().map(|corner| (x + corner.0, y + corner.1)));
                match shape {
                    [] => page.draw(&Circle::new((x, y), 3, fill))?,
                    _ => page.draw(&Polygon::new(corners, fill))?,
                }
            }
            legend.draw(&Text::new(
                fitted(&series.name, LEGEND_CHARACTERS),
                (24, top),
                (FONT, 16),
            ))?;
        }
        page.present()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let name = "<b>a & b</b>\u{1}".to_owned();
        let series = vec![Series {
            name: name.clone(),
            line: vec![(0.0, 0.0), (1.0, 1.0)],
            ..Series::default()
        }];
        let svg = Chart { title: name, series, ..Chart::default() }.to_svg().unwrap();
        assert_eq!(svg.matches("&lt;b&gt;a &amp; b&lt;/b&gt;").count(), 2, "{svg}");
        assert!(!svg.contains("<b>") && !svg.contains('\u{1}'));
    }

    #[test]
    fn only_points_that_an_axis_can_show_are_drawn() {
        let log = Axis { log: true, ..Axis::default() };
        let awkward =
            vec![(1.0, 1e-3), (1e19, 5.0), (0.0, 1.0), (f64::NAN, 1.0), (2.0, f64::INFINITY)];
        for (dots, shown) in [(awkward, 2), (vec![(3.0, 3.0)], 1), (Vec::new(), 0)] {
            let series = vec![Series { dots, ..Series::default() }];
            let svg = Chart { x: log.clone(), y: log.clone(), series, ..Chart::default() }
                .to_svg()
                .unwrap();
            let in_legend = usize::from(shown > 0);
            assert_eq!(svg.matches("<circle").count(), shown + in_legend);
        }
    }
}
