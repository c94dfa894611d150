//! Numbers and boxes of valuations in words.

use paramata_engine::model::{Parameter, Rational};
use paramata_engine::{Answer, Partition, Piece, Quantity, Region, Sample};

use super::answers::show_valuation;

/// With more boxes than this for one verdict, a hint gives their share and the details name the largest.
const MAX_BOXES: usize = 3;
/// The most pieces that a hint lists, and that the details do.
const MAX_PIECES: [usize; 2] = [4, 24];

/// How the numbers of one file are written, so that they can be compared at a glance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Decimal,
    /// With an exponent, but for whole numbers of a few digits.
    Scientific,
    /// Whichever suits each number, for one that stands alone.
    Mixed,
}

pub fn show_number(number: f64) -> String {
    Notation::Mixed.number(number)
}

impl Notation {
    /// Decimals, unless one of these numbers would have too many zeros to count.
    pub fn suiting(numbers: impl IntoIterator<Item = f64>) -> Notation {
        let is_extreme = |it: f64| it.is_finite() && it != 0.0 && !(1e-6..1e15).contains(&it.abs());
        if numbers.into_iter().any(is_extreme) { Notation::Scientific } else { Notation::Decimal }
    }

    pub fn number(self, number: f64) -> String {
        let is_decimal = match (self, number.abs()) {
            (_, f64::INFINITY) => return if number > 0.0 { "Infinity" } else { "-Infinity" }.to_owned(),
            (Notation::Scientific, size) => size.fract() == 0.0 && size < 1e6,
            // A proved bound may be far smaller than the value that the notation was chosen for.
            (Notation::Decimal, size) => size == 0.0 || (1e-7..1e15).contains(&size),
            (Notation::Mixed, size) => size == 0.0 || (1e-4..1e15).contains(&size),
        };
        if is_decimal { (number + 0.0).to_string() } else { format!("{number:e}") }
    }

    /// The digits of a value that are proved. But one just off 1 must not look like 1.
    pub fn value(self, value: f64) -> String {
        let short = format!("{value:.6e}").parse().ok().filter(|it| *it != 1.0 && value.abs() < 1e7);
        self.number(short.unwrap_or(value))
    }

    /// The value; or the ends of a range that `is_attained` in the initial states; or else bounds, rounded outwards.
    pub fn quantity(self, quantity: &Quantity, is_attained: bool) -> String {
        let outwards = |bound: f64, direction: f64| {
            let six_digits = |number: f64| format!("{number:.5e}").parse().unwrap_or(bound);
            let tries =
                (0..=10).map(|nudge| six_digits(bound + direction * bound.abs() * 1e-6 * f64::from(nudge)));
            self.number({ tries }.find(|it| (it - bound) * direction >= 0.0).unwrap_or(bound))
        };
        let Quantity { lower, upper, .. } = *quantity;
        match quantity.value {
            Some(value) => format!("= {}", self.value(value)),
            None if is_attained => {
                let [low, high] = attained(quantity).map(|it| self.number(it));
                format!("from {low} to {high} over the initial states")
            }
            None => format!("within [{}, {}]", outwards(lower, -1.0), outwards(upper, 1.0)),
        }
    }

    /// The values over timing parameters. Of many it names the first, unless their range `is_known` and can be shown.
    pub fn pieces(self, pieces: &[Piece], is_known: bool) -> Option<String> {
        let more = pieces.len().saturating_sub(MAX_PIECES[0]);
        let listed = pieces.iter().take(MAX_PIECES[0]).map(|it| self.piece(it));
        let all: Vec<String> = listed.chain((more > 0).then(|| format!("and {more} more"))).collect();
        (!all.is_empty() && (more == 0 || !is_known)).then(|| format!("= {}", all.join(", ")))
    }

    fn piece(self, Piece { set, quantity, .. }: &Piece) -> String {
        match (self.value(quantity.value.unwrap_or(quantity.lower)), set.to_string()) {
            (value, all) if all == "true" => format!("{value} for every valuation"),
            (value, some) => format!("{value} if {some}"),
        }
    }
}

/// What a number's summary has no room for: its exact form, its many pieces, and where it is least and greatest.
pub fn value_details(answer: &Answer, notation: Notation, parameters: &[Parameter]) -> Vec<String> {
    let proviso = if parameters.is_empty() { "" } else { " wherever no probability is 0" };
    let exact = answer.exact.iter().map(|exact| format!("It is exactly {exact}{proviso}."));
    let pieces = answer.pieces.as_deref().filter(|all| all.len() > MAX_PIECES[0]).unwrap_or_default();
    let listed = pieces.iter().take(MAX_PIECES[1]).map(|it| format!("It is {}.", notation.piece(it)));
    let more = pieces.len().checked_sub(MAX_PIECES[1]).filter(|more| *more > 0);
    let more = more.map(|more| format!("`--format json` lists {more} more values."));
    let at = |it: &Sample| {
        format!("{} at {}", notation.value(it.value), show_valuation(parameters, &it.valuation))
    };
    let ends = answer
        .worst
        .as_ref()
        .zip(answer.best.as_ref())
        .filter(|(a, b)| answer.pieces.is_none() && a.value < b.value);
    let ends =
        ends.map(|(worst, best)| format!("The least found is {}; the greatest is {}.", at(worst), at(best)));
    exact.chain(listed).chain(more).chain(ends).collect()
}

/// The least and the greatest value over the initial states. Each lies just inside its proved bound, by a relative 1e-6
/// at most, so the shortest decimal there is as good as any.
pub fn attained(quantity: &Quantity) -> [f64; 2] {
    [(quantity.lower, 1.0), (quantity.upper, -1.0)].map(|(bound, inwards)| {
        let rounded = (0..8).filter_map(|digits| {
            format!("{:.digits$e}", bound + inwards * bound.abs() * 5e-7).parse::<f64>().ok()
        });
        { rounded }.find(|it| (0.0..=1e-6 * bound.abs()).contains(&((it - bound) * inwards))).unwrap_or(bound)
    })
}

/// The least and the greatest value of each parameter in a partition.
pub fn extent(partition: &Partition) -> Vec<[Rational; 2]> {
    let widen = |all: Vec<[Rational; 2]>, more: Vec<[Rational; 2]>| {
        all.into_iter().zip(more).map(|([a, b], [c, d])| [a.min(c), b.max(d)]).collect()
    };
    partition.regions.iter().map(|region| region.ranges.clone()).reduce(widen).unwrap_or_default()
}

/// The boxes with one verdict, the largest first, each with its share of the whole.
struct Side<'a> {
    word: &'static str,
    boxes: Vec<(f64, &'a Region)>,
}

fn sides<'a>(partition: &'a Partition, whole: &[[Rational; 2]]) -> impl Iterator<Item = Side<'a>> {
    let width = |[low, high]: &[Rational; 2]| (high - low).to_f64();
    let share = move |region: &Region| -> f64 {
        region
            .ranges
            .iter()
            .zip(whole)
            .filter(|(_, all)| all[0] < all[1])
            .map(|(it, all)| width(it) / width(all))
            .product()
    };
    let side = move |(word, verdict)| {
        let regions = partition.regions.iter().filter(|region| region.holds == Some(verdict));
        let mut boxes: Vec<_> = regions.map(|region| (share(region), region)).collect();
        boxes.sort_by(|a, b| b.0.total_cmp(&a.0));
        Side { word, boxes }
    };
    [("true", true), ("false", false)].into_iter().map(side).filter(|side| !side.boxes.is_empty())
}

impl Side<'_> {
    fn show(&self, whole: &[[Rational; 2]], parameters: &[Parameter]) -> String {
        match self.largest(whole, parameters) {
            all if all.is_empty() => format!("{} in the whole box", self.word),
            some => format!("{} for {some}", self.word),
        }
    }

    /// The largest boxes, without the bounds that the whole has too.
    fn largest(&self, whole: &[[Rational; 2]], parameters: &[Parameter]) -> String {
        let mut largest: Vec<&Region> =
            self.boxes.iter().take(MAX_BOXES).map(|(_, region)| *region).collect();
        largest.sort_by_key(|region| &region.ranges);
        let bounds =
            |((Parameter { name, .. }, [low, high]), all): ((&Parameter, &[Rational; 2]), &[Rational; 2])| {
                match (*low > all[0], *high < all[1]) {
                    (true, true) => Some(format!("{low} <= {name} <= {high}")),
                    (true, false) => Some(format!("{name} >= {low}")),
                    (false, true) => Some(format!("{name} <= {high}")),
                    (false, false) => None,
                }
            };
        let show = |region: &&Region| {
            parameters
                .iter()
                .zip(&region.ranges)
                .zip(whole)
                .filter_map(bounds)
                .collect::<Vec<_>>()
                .join(" & ")
        };
        largest.iter().map(show).collect::<Vec<_>>().join(" | ")
    }
}

/// The boxes in which a bound is met, unless they are too many to read.
pub fn as_constraint(partition: &Partition, parameters: &[Parameter]) -> Option<String> {
    let whole = extent(partition);
    let Some(met) = sides(partition, &whole).find(|it| it.word == "true") else {
        return Some("false".to_owned());
    };
    let boxes = Some(met.largest(&whole, parameters)).filter(|_| met.boxes.len() <= MAX_BOXES)?;
    Some(if boxes.is_empty() { "true".to_owned() } else { boxes })
}

/// Rounded down, as it stands for what is proved.
fn percent(share: f64) -> String {
    match (share * 1000.0 + 1e-7).floor() {
        0.0 if share > 0.0 => "under 0.1%".to_owned(),
        tenths => format!("{}%", tenths / 10.0),
    }
}

pub fn show_partition(partition: &Partition, parameters: &[Parameter]) -> String {
    let whole = extent(partition);
    let show = |side: Side<'_>| match side.boxes.len() > MAX_BOXES {
        true => format!("{} on {}", side.word, percent(side.boxes.iter().map(|(share, _)| share).sum())),
        false => side.show(&whole, parameters),
    };
    let sides: Vec<String> = sides(partition, &whole).map(show).collect();
    let verdicts = if sides.is_empty() { "undecided".to_owned() } else { sides.join(", ") };
    format!("{verdicts} · {} covered", percent(partition.coverage))
}

/// What [`show_partition`] has no room for.
pub fn partition_details(partition: &Partition, parameters: &[Parameter]) -> Vec<String> {
    let whole = extent(partition);
    let more = |side: Side<'_>| {
        let others = side.boxes.len().checked_sub(MAX_BOXES).filter(|others| *others > 0)?;
        Some(format!("It is {}, and in {others} more of the boxes.", side.show(&whole, parameters)))
    };
    sides(partition, &whole).filter_map(more).collect()
}
