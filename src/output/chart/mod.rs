//! Line and bar charts, as SVG.

mod axis;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use pregion_engine::Error;

use self::axis::Axis;
use super::text;

const WIDTH: u32 = 440;
const PLOT_HEIGHT: u32 = 290;
const LEGEND_ROW: u32 = 18;
const MAX_LABEL_CHARACTERS: usize = 54;
const INK: RGBColor = RGBColor(0x33, 0x3b, 0x45);
const GRID: RGBColor = RGBColor(0xe3, 0xe6, 0xea);
/// Okabe and Ito's colours, which the colour-blind can tell apart, and two more.
const COLOURS: [u32; 9] =
    [0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0x555555, 0x882255, 0x999933];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plotted<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(crate) struct Chart {
    pub title: String,
    pub x_axis: XAxis,
    pub y_title: String,
    /// Whether values lie from 0 to 1.
    pub is_share: bool,
    /// Formats a value for the vertical axis.
    pub format_y: fn(f64) -> String,
    pub series: Vec<Series>,
}

pub(crate) enum XAxis {
    /// Lines, along an axis with this title.
    Numbers(String),
    /// Bars. A point's `x` is the position of its group.
    Groups(Vec<String>),
}

pub(crate) struct Series {
    pub label: String,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    /// `None` for a value that holds all along the axis.
    pub x: Option<f64>,
    pub y: f64,
    pub spread: f64,
}

impl Chart {
    pub fn svg(&self) -> Result<String, Error> {
        let longest =
            self.series.iter().map(|series| series.label.chars().count()).max().unwrap_or(0);
        let columns = (MAX_LABEL_CHARACTERS / (longest + 5)).clamp(1, 4);
        let height = PLOT_HEIGHT + LEGEND_ROW * self.series.len().div_ceil(columns) as u32 + 8;
        let mut svg = String::new();
        {
            let whole = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
            let (plot, legend) = whole.split_vertically(PLOT_HEIGHT);
            let drawn = whole
                .fill(&WHITE)
                .and_then(|()| self.draw(&plot))
                .and_then(|()| self.draw_legend(&legend, columns));
            drawn.and_then(|()| whole.present()).map_err(Error::system("draw a plot"))?;
        }
        Ok(svg)
    }

    fn draw(&self, area: &Area) -> Drawn {
        let points = self.series.iter().flat_map(|series| &series.points);
        let x_range = match &self.x_axis {
            XAxis::Numbers(_) => Axis::spanning(
                points.clone().filter_map(|point| point.x),
                points.clone().all(|point| point.x != Some(0.0)),
            ),
            XAxis::Groups(names) => Axis::of_groups(names.len()),
        };
        let y_range = match self.is_share {
            true => Axis::spanning([1.0].into_iter(), false),
            // Rounding errors would stretch a logarithmic axis over many empty powers of ten.
            false => Axis::spanning(
                points.flat_map(|point| [point.y, point.y + point.spread]).filter(|&y| y > 1e-9),
                true,
            ),
        };
        let mut chart = ChartBuilder::on(area)
            .caption(
                label(&self.title, MAX_LABEL_CHARACTERS - 10),
                font(18).style(FontStyle::Bold).color(&INK),
            )
            .margin(10)
            .margin_right(24)
            .x_label_area_size(if matches!(self.x_axis, XAxis::Numbers(_)) { 42 } else { 24 })
            .y_label_area_size(76)
            .build_cartesian_2d(x_range, y_range)?;
        let title = if let XAxis::Numbers(title) = &self.x_axis { title } else { "" };
        let show_x = |&x: &f64| match &self.x_axis {
            XAxis::Numbers(_) => text::short(x),
            XAxis::Groups(names) => {
                label(&names[x as usize], MAX_LABEL_CHARACTERS * 5 / 6 / names.len())
            }
        };
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(GRID)
            .axis_style(INK.mix(0.4))
            .label_style(font(15).color(&INK))
            .axis_desc_style(font(15).color(&INK))
            .x_desc(title)
            .y_desc(&self.y_title)
            .x_label_formatter(&show_x)
            .y_label_formatter(&|&y| (self.format_y)(y))
            .draw()?;
        (0..self.series.len()).try_for_each(|at| self.draw_series(&mut chart, at))
    }

    fn draw_series(&self, chart: &mut Plotted, at: usize) -> Drawn {
        let colour = colour(at);
        let x_range = chart.x_range();
        let floor = chart.y_range().start;
        let mut points = Vec::new();
        for &Point { x, y, spread } in &self.series[at].points {
            match x {
                Some(x) => points.push((x, y, spread)),
                None => drop(chart.draw_series(DashedLineSeries::new(
                    [(x_range.start, y), (x_range.end, y)],
                    6,
                    4,
                    colour.stroke_width(2),
                ))?),
            }
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let whisker = if let XAxis::Groups(_) = self.x_axis {
            let width = 0.8 / self.series.len() as f64;
            points.iter_mut().for_each(|point| point.0 += (at as f64 + 0.5) * width - 0.4);
            let bar = |&(x, y, _): &(f64, f64, f64)| {
                Rectangle::new([(x - 0.45 * width, floor), (x + 0.45 * width, y)], colour.filled())
            };
            chart.draw_series(points.iter().map(bar))?;
            INK
        } else {
            chart.draw_series(LineSeries::new(
                points.iter().map(|&(x, y, _)| (x, y)),
                colour.stroke_width(2),
            ))?;
            chart.draw_series(
                points.iter().map(|&(x, y, _)| Circle::new((x, y), 3, colour.filled())),
            )?;
            colour
        };
        // A logarithmic axis has no place for 0.
        let lower_end = |y: f64, spread| if floor > 0.0 && spread >= y { y } else { y - spread };
        let whiskers = points.iter().filter(|point| point.2 > 0.0);
        chart
            .draw_series(whiskers.map(|&(x, y, spread)| {
                PathElement::new([(x, lower_end(y, spread)), (x, y + spread)], whisker)
            }))
            .map(drop)
    }

    fn draw_legend(&self, area: &Area, columns: usize) -> Drawn {
        let style = font(15).color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
        for (at, series) in self.series.iter().enumerate() {
            let x = 24 + (at % columns * (WIDTH as usize - 30) / columns) as i32;
            let y = 8 + (at / columns) as i32 * LEGEND_ROW as i32;
            area.draw(&Rectangle::new([(x, y - 5), (x + 10, y + 5)], colour(at).filled()))?;
            area.draw(&Text::new(label(&series.label, MAX_LABEL_CHARACTERS), (x + 15, y), &style))?;
        }
        Ok(())
    }
}

fn font(size: u32) -> FontDesc<'static> {
    ("sans-serif", size).into_font()
}

fn colour(series: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[series % COLOURS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

/// XML has no room for control characters.
fn label(text: &str, most_characters: usize) -> String {
    text::shortened_to(&text.replace(char::is_control, " "), most_characters)
}
