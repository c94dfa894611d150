//! A graph of states or zones, with a row for each distance from the start.

use std::collections::BTreeMap;

use paramata_engine::{Arrow, Sketch, SketchState};

use super::{document, escaped, label, shortened};

/// More would be unreadable without a layout engine, for which there is `export --to dot`.
pub const MAX_DRAWN_STATES: usize = 40;

const CHARACTER: f64 = 7.0;
const LINE: f64 = 15.0;
const LINE_CHARACTERS: usize = 30;
const MAX_LINES: usize = 5;
/// The room between two boxes of a row, between two rows, and around all.
const GAP: [f64; 2] = [90.0, 80.0];
const MARGIN: f64 = 70.0;

struct Frame {
    lines: Vec<String>,
    row: usize,
    centre: [f64; 2],
    half: [f64; 2],
}

/// The text in lines, broken after commas and at conjunctions.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in text.split_inclusive(", ").flat_map(|it| it.split_inclusive(" & ")) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + piece.chars().count() <= LINE_CHARACTERS => *line += piece,
            _ => lines.push(shortened(piece, 2 * LINE_CHARACTERS)),
        }
    }
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES - 1.., ["…".to_owned()]);
    }
    lines
}

fn zone(state: &SketchState) -> Option<&str> {
    state.zone.as_deref().filter(|zone| *zone != "true")
}

fn layout(sketch: &Sketch) -> (Vec<Frame>, [f64; 2]) {
    let mut frames: Vec<Frame> = Vec::new();
    for (index, state) in sketch.states.iter().enumerate() {
        let values =
            state.values.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(&state.values);
        let lines = [wrapped(values), zone(state).map(wrapped).unwrap_or_default()].concat();
        let widest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        let parents = sketch
            .arrows
            .iter()
            .filter(|it| it.target == index && it.source < index && index >= sketch.initial);
        let row = parents.map(|it| frames[it.source].row + 1).min().unwrap_or(0);
        let half =
            [(CHARACTER * widest as f64 / 2.0).max(6.0) + 8.0, LINE * lines.len().max(1) as f64 / 2.0 + 5.0];
        frames.push(Frame { lines, row, centre: [0.0; 2], half });
    }
    let mut rows = BTreeMap::<usize, Vec<&mut Frame>>::new();
    frames.iter_mut().for_each(|frame| rows.entry(frame.row).or_default().push(frame));
    let width = |row: &[&mut Frame]| row.iter().map(|it| 2.0 * it.half[0] + GAP[0]).sum::<f64>() - GAP[0];
    let (whole, mut top) =
        (rows.values().map(|row| width(row)).fold(200.0, f64::max) + 2.0 * MARGIN, MARGIN / 2.0);
    for row in rows.values_mut() {
        let (mut left, half) =
            ((whole - width(row)) / 2.0, row.iter().map(|it| it.half[1]).fold(0.0, f64::max));
        for frame in row {
            frame.centre = [left + frame.half[0], top + half];
            left += 2.0 * frame.half[0] + GAP[0];
        }
        top += 2.0 * half + GAP[1];
    }
    (frames, [whole + MARGIN, top])
}

impl Frame {
    /// Where the line from its centre to a point leaves it.
    fn towards(&self, point: [f64; 2]) -> [f64; 2] {
        let way = [0, 1].map(|axis| point[axis] - self.centre[axis]);
        let share = (self.half[0] / way[0].abs()).min(self.half[1] / way[1].abs()).min(1.0);
        [0, 1].map(|axis| self.centre[axis] + share * way[axis])
    }
}

/// The four points of a cubic curve. `earlier` curves join the same two states.
fn curve(from: &Frame, to: &Frame, earlier: usize) -> [[f64; 2]; 4] {
    let (a, b, more) = (from.centre, to.centre, 26.0 * earlier as f64);
    if a == b {
        let (edge, reach) = (a[0] + from.half[0], 34.0 + more);
        return [
            [edge, a[1] - 6.0],
            [edge + reach, a[1] - 20.0 - more],
            [edge + reach, a[1] + 20.0 + more],
            [edge, a[1] + 6.0],
        ];
    }
    // Only the first step to the next row is straight. The others bend, the more the further they go.
    let (way, is_down) = ([b[0] - a[0], b[1] - a[1]], to.row == from.row + 1);
    let length = way[0].hypot(way[1]);
    let bend = more + if is_down { 0.0 } else { 30.0 + length.sqrt() * 2.5 };
    let control = |share: f64| {
        [a[0] + way[0] * share + bend * way[1] / length, a[1] + way[1] * share - bend * way[0] / length]
    };
    let [first, second] = [control(0.33), control(0.67)];
    [from.towards(first), first, second, to.towards(second)]
}

fn caption(arrow: &Arrow) -> String {
    let weights = (!arrow.weights.is_empty()).then(|| arrow.weights.join(" × "));
    arrow.action.iter().cloned().chain(weights).collect::<Vec<_>>().join(": ")
}

/// Each arrow's group has its index as `data-link`.
pub fn graph(sketch: &Sketch) -> String {
    let ((frames, size), mut joined) = (layout(sketch), BTreeMap::<_, usize>::new());
    let head = r#"<defs><marker id="head" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="8" markerHeight="8" orient="auto"><path class="ink" d="M0,1L10,5L0,9z"/></marker></defs>"#;
    let (mut parts, mut captions) = (vec![head.to_owned()], Vec::new());
    for (index, arrow) in sketch.arrows.iter().enumerate() {
        let earlier = joined.entry((arrow.source, arrow.target)).and_modify(|count| *count += 1).or_default();
        let points = curve(&frames[arrow.source], &frames[arrow.target], *earlier);
        let [a, b, c, d] = points.map(|[x, y]| format!("{x:.1},{y:.1}"));
        // The wide stroke is there to be clicked.
        parts.push(format!(
            r#"<g data-link="{index}"><title>{}</title><path d="M{a}C{b} {c} {d}" fill="none" stroke="black" stroke-opacity="0" stroke-width="10"/><path class="line" d="M{a}C{b} {c} {d}" fill="none" stroke="black" marker-end="url(#head)"/></g>"#,
            escaped(&caption(arrow))
        ));
        let [x, y] = [0, 1].map(|axis| {
            (points[0][axis] + 3.0 * (points[1][axis] + points[2][axis]) + points[3][axis]) / 8.0
        });
        let text = shortened(&caption(arrow), LINE_CHARACTERS);
        let (half, is_loop) = (CHARACTER * text.chars().count() as f64 / 2.0, arrow.source == arrow.target);
        let (x, y) = if is_loop {
            (x + half + 3.0, y + LINE * *earlier as f64)
        } else {
            (x, y - LINE * (*earlier % 2) as f64)
        };
        captions.push(format!(
            r#"<g data-link="{index}"><rect class="paper" x="{:.1}" y="{:.1}" width="{:.1}" height="{LINE}" fill="white" fill-opacity="0.85"/>{}</g>"#,
            x - half,
            y - LINE / 2.0,
            2.0 * half,
            label([x, y + 4.0], "middle", &text)
        ));
    }
    parts.append(&mut captions);
    for (index, (Frame { lines, centre: [x, y], half, .. }, state)) in
        frames.iter().zip(&sketch.states).enumerate()
    {
        let (weight, dashes) =
            (if index < sketch.initial { 2.5 } else { 1.0 }, if state.is_whole { "none" } else { "4 3" });
        let text = lines
            .iter()
            .zip(0..)
            .map(|(line, row)| label([*x, y - half[1] + 16.0 + LINE * f64::from(row)], "middle", line));
        parts.push(format!(
            r#"<g><title>{}</title><rect class="paper line" x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="6" fill="white" stroke="black" stroke-width="{weight}" stroke-dasharray="{dashes}"/>{}</g>"#,
            escaped(format!("{} {}", state.values, zone(state).unwrap_or_default()).trim()),
            x - half[0],
            y - half[1],
            2.0 * half[0],
            2.0 * half[1],
            text.collect::<String>()
        ));
    }
    if sketch.states.iter().any(|state| !state.is_whole) {
        parts.push(label([10.0, size[1] - 12.0], "start", "A dashed state has more steps than are shown."));
    }
    document("graph", size, 12, &parts)
}
