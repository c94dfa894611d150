//! A picture of where in the range of one or two parameters an answer is true.

use paramata_engine::model::{Parameter, Query, Rational};
use paramata_engine::{Answer, ParameterSet, Status, Tile};

use super::axis::Axis;
use super::{document, escaped, label, shortened};
use crate::pipeline::{ModelPart, Outcome, extent};

const LEFT: f64 = 80.0;
const TOP: f64 = 50.0;
const SIDE: f64 = 420.0;
/// The height of the band for a single parameter.
const BAND: f64 = 70.0;
// Told apart with any kind of colour vision.
const TRUE: &str = "#0072b2";
const FALSE: &str = "#e69f00";
const UNKNOWN: &str = "#dddddd";
const TILES: [&str; 7] = [TRUE, FALSE, "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];
/// The most characters of a tile's constraint that the legend has room for.
const LEGEND_CHARACTERS: usize = 64;
const LEGEND_ROWS: usize = 16;

type Point = [Rational; 2];

struct Canvas {
    axes: [Axis; 2],
    height: f64,
}

/// Whether an answer is about the valuations of one or two parameters.
pub fn is_plottable(answer: &Answer, parameters: &[Parameter]) -> bool {
    let has_sets = answer.quantity.is_none()
        && answer.pieces.is_none()
        && answer.states.is_none()
        && !matches!(answer.status, Status::Unsupported(_));
    (1..=2).contains(&parameters.len()) && (answer.partition.is_some() || has_sets)
}

/// `None` unless the outcome's answer [is plottable](is_plottable).
pub fn plot(outcome: &Outcome, model: &ModelPart) -> Option<String> {
    let (parameters, domain) = (&model.model().parameters[..], model.inspection.valuations.as_ref()?);
    let answer = outcome.answer.as_ref().filter(|answer| is_plottable(answer, parameters))?;
    let ranges = answer.partition.as_ref().map_or_else(|| window(answer, domain, parameters), extent);
    let axis = |ranges: &[[Rational; 2]], index: usize| {
        ranges.get(index).cloned().unwrap_or([Rational::ZERO, Rational::ONE])
    };
    let widened = |[low, high]: [Rational; 2]| {
        if low == high { [&low - &Rational::ONE, high + Rational::ONE] } else { [low, high] }
    };
    let scale = |index| {
        let logarithmic = answer.partition.as_ref().and_then(|it| Axis::logarithmic(it, &ranges, index));
        logarithmic.unwrap_or_else(|| Axis::Linear(widened(axis(&ranges, index)).map(|it| it.to_f64())))
    };
    let height = if parameters.len() == 1 { BAND } else { SIDE };
    let canvas = Canvas { axes: [0, 1].map(scale), height };
    let corners = |ranges: &[[Rational; 2]]| {
        let (x, y) = (axis(ranges, 0), axis(ranges, 1));
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| [x[i].clone(), y[j].clone()])
    };
    let ([yes, no], frame) = (outcome.verdicts().map(str::to_owned), corners(&ranges));
    let (mut parts, mut legend) =
        (Vec::new(), vec![(TRUE, yes), (FALSE, no), (UNKNOWN, "unknown".to_owned())]);
    let ground =
        |colour| domain.outlines(&frame).iter().map(|it| canvas.polygon(it, colour, 0.0)).collect::<String>();
    // The stroke shows a piece that is only a line or a point.
    let area = |set: &ParameterSet, colour| {
        set.outlines(&frame).iter().map(|it| canvas.polygon(it, colour, 3.0)).collect::<String>()
    };
    match (&answer.partition, &answer.tiles, outcome.asked()) {
        (Some(partition), ..) => parts.extend(partition.regions.iter().map(|region| {
            let colour = region.holds.map_or(UNKNOWN, |holds| if holds { TRUE } else { FALSE });
            canvas.polygon(&corners(&region.ranges), colour, 0.4)
        })),
        (_, Some(tiles), _) => {
            parts.push(ground(UNKNOWN));
            legend = canvas.tiles(tiles, &frame, &mut parts);
        }
        (.., Some(Query::SameTraces(reference) | Query::SameMoves(reference))) => {
            parts.extend([ground(UNKNOWN), area(&answer.inner, TRUE)]);
            let point = [0, 1].map(|axis| reference.get(axis).cloned().unwrap_or(Rational::new(1, 2)));
            parts.push(canvas.polygon(&[point], "black", 8.0));
            legend = [(TRUE, "same traces"), (UNKNOWN, "not proved"), ("black", "reference")]
                .map(|(a, b)| (a, b.to_owned()))
                .into();
        }
        _ => parts.extend([ground(FALSE), area(&answer.outer, UNKNOWN), area(&answer.inner, TRUE)]),
    }
    parts.push(format!(
        r#"<rect class="line" x="{LEFT}" y="{TOP}" width="{SIDE}" height="{height}" fill="none" stroke="black"/>"#
    ));
    parts.extend(parameters.iter().enumerate().map(|(index, it)| canvas.axis(index, &it.name)));
    for (row, (colour, word)) in (0..).zip(&legend) {
        let (x, y) = (LEFT + SIDE + 25.0, TOP + 24.0 * f64::from(row));
        parts.push(format!(r#"<rect x="{x}" y="{y}" width="16" height="16" fill="{colour}"/>"#));
        parts.push(label([x + 24.0, y + 13.0], "start", word));
    }
    parts.push(label([LEFT, TOP - 20.0], "start", &shortened(outcome.title(), 80)));
    let longest = legend.iter().map(|(_, word)| word.chars().count()).fold(13, usize::max);
    let (width, height) =
        (LEFT + SIDE + 60.0 + 8.0 * longest as f64, TOP + (height + 60.0).max(24.0 * legend.len() as f64));
    Some(document("plot", [width, height], 14, &parts))
}

/// The parameters' ranges. One without an end is shown to twice the furthest corner of the answer.
fn window(answer: &Answer, domain: &ParameterSet, parameters: &[Parameter]) -> Vec<[Rational; 2]> {
    let far = Rational::from(1_000_000_000_000i64);
    let frame =
        [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(|(x, y)| [x, y].map(|sign| &far * &Rational::from(sign)));
    let outlines = |set: &ParameterSet| set.outlines(&frame).concat();
    let tiles = answer.tiles.iter().flatten().take(TILES.len());
    let sets = tiles
        .map(|tile| &tile.set)
        .chain([&answer.inner, &answer.outer].into_iter().filter(|_| answer.tiles.is_none()));
    let near = sets.flat_map(outlines).flatten().chain(answer.witness.iter().flatten().cloned());
    let is_near = |it: &Rational| it.abs() * Rational::from(1000) < far;
    let furthest = near.filter(is_near).map(|it| it.abs()).fold(Rational::ONE, Rational::max);
    let corners = outlines(domain);
    let range = |axis: usize| {
        let all = || corners.iter().map(|corner| corner[axis].clone());
        let [low, high] = [all().min(), all().max()].map(|end| end.filter(is_near));
        let far = (&furthest + &low.iter().chain(&high).map(Rational::abs).sum()) * Rational::from(2);
        [low.unwrap_or(-&far), high.unwrap_or(far)]
    };
    (0..parameters.len()).map(range).collect()
}

impl Canvas {
    /// The position of a share of an axis.
    fn place(&self, axis: usize, share: f64) -> f64 {
        if axis == 0 { LEFT + SIDE * share } else { TOP + self.height * (1.0 - share) }
    }

    fn point(&self, point: &Point) -> [f64; 2] {
        [0, 1].map(|axis| self.place(axis, self.axes[axis].share(&point[axis])))
    }

    fn polygon(&self, corners: &[Point], colour: &str, stroke: f64) -> String {
        let points = corners.iter().map(|it| self.point(it)).map(|[x, y]| format!("{x:.2},{y:.2}"));
        let points = points.collect::<Vec<_>>().join(" ");
        format!(
            r#"<path d="M{points}z" fill="{colour}" stroke="{colour}" stroke-width="{stroke}" stroke-linecap="round" stroke-linejoin="round"/>"#
        )
    }

    /// Draws areas with their numbers, and tiles that are only lines or points in black. Gives the legend.
    fn tiles(&self, tiles: &[Tile], frame: &[Point], parts: &mut Vec<String>) -> Vec<(&'static str, String)> {
        let (mut legend, mut thin, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for (tile, number) in tiles.iter().zip(1..) {
            for mut corners in tile.set.outlines(frame) {
                corners.dedup();
                let tip = format!("<title>{number}: {}</title>", escaped(&tile.set.to_string()));
                let points: Vec<_> = corners.iter().map(|it| self.point(it)).collect();
                let sides = points.iter().zip(points.iter().cycle().skip(1));
                let area = sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0;
                if area < 1e-6 {
                    thin.push(format!("<g>{tip}{}</g>", self.polygon(&corners, "black", 2.0)));
                    continue;
                }
                let colour = TILES[legend.len() % TILES.len()];
                let edge =
                    self.polygon(&corners, "white", 0.8).replacen(r#"fill="white""#, r#"fill="none""#, 1);
                parts.push(format!("<g>{tip}{}{edge}</g>", self.polygon(&corners, colour, 0.0)));
                let [x, y] =
                    [0, 1].map(|axis| points.iter().map(|it| it[axis]).sum::<f64>() / points.len() as f64);
                numbers.extend((area > 300.0).then(|| {
                    format!(r#"<text x="{x:.2}" y="{:.2}" text-anchor="middle">{number}</text>"#, y + 5.0)
                }));
                legend.push((
                    colour,
                    format!("{number}: {}", shortened(&tile.set.to_string(), LEGEND_CHARACTERS)),
                ));
            }
        }
        if legend.len() > LEGEND_ROWS {
            let more = format!("and {} more", legend.len() - LEGEND_ROWS + 1);
            legend.splice(LEGEND_ROWS - 1.., [("none", more)]);
        }
        legend.extend((!thin.is_empty()).then(|| ("black", "a tile that is a line or a point".to_owned())));
        parts.extend(thin.into_iter().chain(numbers));
        legend.into_iter().chain([(UNKNOWN, "in no tile".to_owned())]).collect()
    }

    /// Ticks at round numbers, and the name.
    fn axis(&self, axis: usize, name: &str) -> String {
        let (bottom, name) = (TOP + self.height, &self.axes[axis].title(name));
        let tick = |(share, text): (f64, String)| {
            let at = self.place(axis, share);
            match axis {
                0 => {
                    format!(r#"<path class="line" d="M{at:.2},{bottom}v5" stroke="black"/>"#)
                        + &label([at, bottom + 20.0], "middle", &text)
                }
                _ => {
                    format!(r#"<path class="line" d="M{LEFT},{at:.2}h-5" stroke="black"/>"#)
                        + &label([LEFT - 8.0, at + 5.0], "end", &text)
                }
            }
        };
        let name = match axis {
            0 => label([LEFT + SIDE / 2.0, bottom + 45.0], "middle", name),
            _ => format!(
                r#"<g transform="translate(22,{}) rotate(-90)">{}</g>"#,
                TOP + SIDE / 2.0,
                label([0.0; 2], "middle", name)
            ),
        };
        self.axes[axis].ticks().into_iter().map(tick).chain([name]).collect::<Vec<_>>().join("\n")
    }
}
