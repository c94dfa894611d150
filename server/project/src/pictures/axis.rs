//! The scale and the ticks of one axis of a plot.

use paramata_engine::Partition;
use paramata_engine::model::Rational;

use crate::pipeline::show_number;

/// On a linear scale a verdict that keeps within this share of an end would hardly be seen.
const THIN: f64 = 0.02;
const MAX_TICKS: f64 = 7.0;

pub(super) enum Axis {
    Linear([f64; 2]),
    /// By the powers of ten of the distance from 0, or else from 1. What is nearer than the least is drawn at the edge.
    Logarithmic {
        is_from_one: bool,
        decades: [f64; 2],
    },
}

impl Axis {
    /// The scale for a parameter if most of the boxes of one verdict, by volume, lie at an end of its range.
    pub fn logarithmic(partition: &Partition, whole: &[[Rational; 2]], index: usize) -> Option<Axis> {
        let [low, high] = whole.get(index).filter(|[low, high]| low.sign().is_ge() && low < high)?;
        let ranges =
            |holds| partition.regions.iter().filter(move |it| it.holds == Some(holds)).map(|it| &it.ranges);
        let volume = |ranges: &Vec<[Rational; 2]>| {
            ranges.iter().map(|[low, high]| (high - low).to_f64()).filter(|it| *it > 0.0).product::<f64>()
        };
        let total = volume(&whole.to_vec());
        [false, true].into_iter().filter(|is_from_one| !is_from_one || *high <= Rational::ONE).find_map(
            |is_from_one| {
                let far = |range: &[Rational; 2]| distance(&range[usize::from(!is_from_one)], is_from_one);
                let thin = |holds| ranges(holds).filter(|it| far(&it[index]) <= THIN * (high - low).to_f64());
                let is_rare = |holds: &bool| {
                    let share = ranges(*holds).map(volume).sum::<f64>();
                    share < THIN * total && thin(*holds).map(volume).sum::<f64>() > share / 10.0
                };
                let rare = [true, false].into_iter().find(is_rare)?;
                let least = thin(rare).map(|it| far(&it[index])).fold(f64::INFINITY, f64::min) / 100.0;
                let nearest = distance(if is_from_one { high } else { low }, is_from_one);
                let decades = [least.log10().floor().max(nearest.log10()), far(&whole[index]).log10()];
                Some(Axis::Logarithmic { is_from_one, decades })
            },
        )
    }

    /// How far along the axis a value lies.
    pub fn share(&self, value: &Rational) -> f64 {
        match *self {
            Axis::Linear([low, high]) => (value.to_f64() - low) / (high - low),
            Axis::Logarithmic { is_from_one, .. } => {
                self.share_of_decade(distance(value, is_from_one).log10())
            }
        }
    }

    fn share_of_decade(&self, decade: f64) -> f64 {
        let Axis::Logarithmic { is_from_one, decades: [least, most] } = *self else { return 0.0 };
        let share = (decade.max(least) - least) / (most - least);
        if is_from_one { 1.0 - share } else { share }
    }

    pub fn title(&self, name: &str) -> String {
        match self {
            Axis::Linear(_) => name.to_owned(),
            Axis::Logarithmic { .. } => format!("{name} (logarithmic)"),
        }
    }

    /// Round numbers, each with its share and its text.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        match *self {
            Axis::Linear([low, high]) => {
                let unit = 10f64.powf(((high - low) / MAX_TICKS).log10().floor());
                let step =
                    [1.0, 2.0, 5.0].into_iter().map(|it| it * unit).find(|it| (high - low) / it <= MAX_TICKS);
                let step = step.unwrap_or(10.0 * unit);
                let values = (0..10).map(|index| ((low / step - 0.01).ceil() + f64::from(index)) * step);
                let text = |value: f64| show_number(format!("{value:.10e}").parse().unwrap_or(value));
                values
                    .filter(|it| *it <= high + step / 100.0)
                    .map(|it| ((it - low) / (high - low), text(it)))
                    .collect()
            }
            Axis::Logarithmic { is_from_one, decades: [least, most] } => {
                let step = ((most - least) / (MAX_TICKS - 1.0)).ceil().max(1.0) as usize;
                let decades =
                    ((least - 1e-9).ceil() as i32..=(most + 1e-9).floor() as i32).rev().step_by(step);
                let text = |decade: i32| match (is_from_one, decade) {
                    (_, 0) => i32::from(!is_from_one).to_string(),
                    (true, _) => format!("1-1e{decade}"),
                    (false, _) => format!("1e{decade}"),
                };
                decades.map(|it| (self.share_of_decade(it.into()), text(it))).collect()
            }
        }
    }
}

fn distance(value: &Rational, is_from_one: bool) -> f64 {
    if is_from_one { (&Rational::ONE - value).to_f64() } else { value.to_f64() }
}
