//! Fixes for the weights of a command. They change only bounds that are written as numbers.

use std::time::Duration;

use paramata_engine::model::{
    Branch, Budget, Command, Expr, Model, ModelKind, Module, Parameter, Rational, Value, Weight,
};
use paramata_engine::{Problem, inspect};
use paramata_syntax::{Fix, Language, Span, write_prism_number};

use crate::pipeline::ModelPart;

/// With more branches than this, a fix for each would bury the other fixes.
const MAX_ALTERNATIVES: usize = 4;
/// The most valuations under which a repair is sought, and the most time for trying the repairs out.
const MAX_VALUATIONS: usize = 81;
const TRIAL_TIME: Duration = Duration::from_millis(500);

/// The weight of one branch.
#[derive(Clone, PartialEq)]
struct Bounds<'a> {
    place: Span,
    is_interval: bool,
    low: Bound<'a>,
    high: Bound<'a>,
}

#[derive(Clone, PartialEq)]
struct Bound<'a> {
    /// Under the valuation at hand. One that reads the state is taken to be as wide as can be.
    value: Rational,
    /// Its text, unless that is a number.
    formula: Option<&'a str>,
}

/// For the command whose weights a range of the model's file touches: repairs if they admit no distribution, and
/// otherwise the same distributions with the tightest intervals.
pub fn distribution_fixes(part: &ModelPart, range: Span) -> Vec<Fix> {
    let (model, source) = (part.model(), &part.file.source);
    let span = |command: &Command| part.compiled.span_of(command.origin);
    let is_near = |command: &&Command| span(command).start <= range.end && range.start <= span(command).end;
    let Some(command) = model.commands().find(is_near).filter(|_| model.kind != ModelKind::ContinuousChain)
    else {
        return Vec::new();
    };
    let copies: Vec<&Command> = model.commands().filter(|it| span(it) == span(command)).collect();
    let budget = Budget::unlimited().with_time(TRIAL_TIME);
    let is_sound = |all: &Vec<Bounds<'_>>| admits_distribution(model, &copies, all, &budget);
    let fix = |verb: &str, old: &[Bounds<'_>], new: &[Bounds<'_>]| {
        fix(verb, old, new, &source.text, source.language)
    };
    let mut readings: Vec<Vec<Bounds<'_>>> = (valuations(model, command).iter())
        .filter_map(|valuation| command.branches.iter().map(|it| Bounds::read(it, part, valuation)).collect())
        .collect();
    let Some(written) = readings.first() else { return Vec::new() };
    let is_literal = written.iter().all(Bounds::is_literal);
    if is_literal && fits(written) {
        let is_alone = !moves_with_others(model, command);
        return Vec::from_iter(fix("Tighten", written, &tightened(written)).filter(|_| is_alone));
    } else if !is_literal && is_sound(written) {
        return Vec::new();
    }
    // The valuation that comes nearest to a distribution needs the least change.
    let empties = |all: &[Bounds<'_>]| all.iter().filter(|it| it.is_empty()).count();
    readings.sort_by_cached_key(|all| (empties(all), gap(&mended(all)).abs()));
    for written in &readings {
        let sound = repairs(written).into_iter().filter(is_sound).take(MAX_ALTERNATIVES);
        let mut fixes: Vec<Fix> = sound.filter_map(|new| fix("Change", written, &new)).collect();
        fixes.extend(scaled(written).and_then(|new| fix("Scale", written, &new)));
        if fixes.is_empty() {
            fixes.extend(Some(spread(written)).filter(is_sound).and_then(|new| fix("Change", written, &new)));
        }
        if !fixes.is_empty() || budget.poll().is_err() {
            return fixes;
        }
    }
    Vec::new()
}

fn fix(verb: &str, old: &[Bounds<'_>], new: &[Bounds<'_>], text: &str, language: Language) -> Option<Fix> {
    let changed = new.iter().zip(old).filter(|(new, old)| new != old);
    let edits: Vec<_> =
        changed.map(|(it, _)| Some((it.place, it.write(language)?))).collect::<Option<_>>()?;
    let shown: Vec<&str> = edits.iter().take(MAX_ALTERNATIVES).map(|it| it.1.as_str()).collect();
    let title = match &edits[..] {
        [] => return None,
        [(place, new)] if verb == "Change" => format!("Change {} to {new}", place.of(text)),
        _ if edits.len() > shown.len() => format!("{verb} to {} and so on", shown.join(" and ")),
        _ => format!("{verb} to {}", shown.join(" and ")),
    };
    Some(Fix { title, edits })
}

/// The bounds of commands that move together are multiplied, so tighter ones would allow less.
fn moves_with_others(model: &Model, command: &Command) -> bool {
    let takes_part = |module: &&Module| module.commands.iter().any(|it| it.action == command.action);
    command.action.is_some()
        && model.rewriting.is_none()
        && model.modules.iter().filter(takes_part).count() > 1
}

/// Some valuations in which the parameters of a command are at the ends or in the middle of their ranges.
fn valuations(model: &Model, command: &Command) -> Vec<Vec<Rational>> {
    let points = |it: &Parameter| {
        let low = it.low.as_ref().map_or(Rational::ZERO, |end| end.value.clone());
        let high = it.high.as_ref().map_or(&low + &Rational::ONE, |end| end.value.clone());
        // An end may be left out, and at 0 or 1 a branch is lost.
        let step = (&high - &low) / Rational::from(10);
        [&low + &step, &high - &step, low, high]
    };
    let mut all = vec![model.parameters.iter().map(|it| points(it)[0].clone()).collect::<Vec<_>>()];
    for (index, parameter) in model.parameters.iter().enumerate() {
        let mut bounds = command.branches.iter().flat_map(|branch| branch.weight.bounds());
        if bounds.any(|bound| bound.contains(&|part| *part == Expr::Parameter(index))) {
            let with = |known: &Vec<Rational>| {
                points(parameter).map(|value| [&known[..index], &[value], &known[index + 1..]].concat())
            };
            all = all.iter().flat_map(with).take(MAX_VALUATIONS).collect();
        }
    }
    all
}

/// Whether the engine finds no fault with any copy of a command, once it has the numbers of these bounds.
fn admits_distribution(model: &Model, copies: &[&Command], all: &[Bounds<'_>], budget: &Budget) -> bool {
    let changed = |command: &&Command| {
        let mut command = Command { guard: Expr::TRUE, ..(*command).clone() };
        for (branch, new) in command.branches.iter_mut().zip(all) {
            let [low, high] = branch.weight.bounds();
            let [low, high] = [(low, &new.low), (high, &new.high)].map(|(old, new)| match new.formula {
                Some(_) if !reads_state(old) => old.clone(),
                _ => Expr::Value(Value::Real(new.value.clone())),
            });
            branch.weight = Weight::Between(low, high);
        }
        command
    };
    let trial = Model {
        parameters: model.parameters.clone(),
        assumptions: model.assumptions.clone(),
        modules: vec![Module { commands: copies.iter().map(changed).collect(), ..Module::default() }],
        ..Model::default()
    };
    let findings = inspect(&trial, budget).findings;
    budget.poll().is_ok() && !findings.iter().any(|it| matches!(it.problem, Problem::NoDistribution { .. }))
}

fn at(leaf: &Expr, valuation: &[Rational]) -> Expr {
    match leaf {
        Expr::Parameter(index) if let Some(value) = valuation.get(*index) => {
            Expr::Value(Value::Real(value.clone()))
        }
        _ => leaf.clone(),
    }
}

fn reads_state(bound: &Expr) -> bool {
    bound.contains(&|part| part.variable().is_some() || matches!(part, Expr::Graph(_)))
}

/// The sums of the lower and of the upper bounds.
fn sums(all: &[Bounds<'_>]) -> [Rational; 2] {
    [0, 1].map(|side| all.iter().map(|it| it.cut()[side].clone()).sum())
}

/// By how much the lower bounds exceed 1 together, or negated, by how much the upper bounds fall short of it.
fn gap(all: &[Bounds<'_>]) -> Rational {
    let [excess, slack] = sums(all).map(|sum| sum - Rational::ONE);
    if excess > Rational::ZERO { excess } else { slack.min(Rational::ZERO) }
}

fn fits(all: &[Bounds<'_>]) -> bool {
    !all.iter().any(Bounds::is_empty) && gap(all).is_zero()
}

fn tightened<'a>(all: &[Bounds<'a>]) -> Vec<Bounds<'a>> {
    let [excess, slack] = sums(all).map(|sum| sum - Rational::ONE);
    let tight = |it: &Bounds<'a>| {
        let [low, high] = it.cut();
        it.with(low.clone().max(&high - &slack), high.min(&low - &excess))
    };
    all.iter().map(tight).collect()
}

/// With a probability in each interval. Ends in the wrong order are swapped, and a weight outside `[0,1]` gets what
/// the others leave.
fn mended<'a>(written: &[Bounds<'a>]) -> Vec<Bounds<'a>> {
    let ordered = |it: &Bounds<'a>| match (it.low.value.clone(), it.high.value.clone()) {
        (low, high) if low <= high => it.clone(),
        (low, high) => it.with(high, low),
    };
    let mut all: Vec<Bounds<'a>> = written.iter().map(ordered).collect();
    let outside: Vec<usize> = (0..all.len()).filter(|index| all[*index].is_empty()).collect();
    for &index in &outside {
        all[index] = all[index].with(Rational::ZERO, Rational::ONE);
    }
    let [mut least, mut most] = sums(&all);
    for index in outside {
        let [low, high] = all[index].cut();
        (least, most) = (least - low, most - high);
        let [low, high] =
            [&most, &least].map(|others| (Rational::ONE - others).clamp(Rational::ZERO, Rational::ONE));
        all[index] = all[index].with(if all[index].is_interval { low } else { high.clone() }, high);
        let [low, high] = all[index].cut();
        (least, most) = (least + low, most + high);
    }
    all
}

/// The ways to a distribution that change the fewest weights, in each of which one weight closes the gap.
fn repairs<'a>(written: &[Bounds<'a>]) -> Vec<Vec<Bounds<'a>>> {
    let all = mended(written);
    let gap = gap(&all);
    if gap.is_zero() {
        return vec![all];
    }
    let closing = |index: usize| {
        let (new, left) = all[index].absorbing(&gap);
        left.is_zero().then_some((index, new))
    };
    let mut options: Vec<_> = (0..all.len()).rev().filter_map(closing).collect();
    if options.iter().any(|(index, _)| all[*index] != written[*index]) {
        options.retain(|(index, _)| all[*index] != written[*index]);
    }
    let options = options.into_iter().take(2 * MAX_ALTERNATIVES);
    options.map(|(index, new)| [&all[..index], &[new], &all[index + 1..]].concat()).collect()
}

/// Where no one weight can close the gap, each in turn takes what it can, from the last on.
fn spread<'a>(written: &[Bounds<'a>]) -> Vec<Bounds<'a>> {
    let mut all = mended(written);
    let mut left = gap(&all);
    for it in all.iter_mut().rev() {
        (*it, left) = it.absorbing(&left);
    }
    all
}

/// Plain numbers in the same proportions that sum to 1.
fn scaled<'a>(all: &[Bounds<'a>]) -> Option<Vec<Bounds<'a>>> {
    let is_plain = |it: &Bounds<'_>| !it.is_interval && it.is_literal() && it.low.value >= Rational::ZERO;
    let total: Rational = all.iter().map(|it| &it.low.value).sum();
    let scale = |it: &Bounds<'a>| it.with(&it.low.value / &total, &it.low.value / &total);
    (all.len() > 1 && all.iter().all(is_plain) && !total.is_zero()).then(|| all.iter().map(scale).collect())
}

impl<'a> Bounds<'a> {
    fn read(branch: &Branch, part: &'a ModelPart, valuation: &[Rational]) -> Option<Bounds<'a>> {
        let place = part.compiled.span_of(branch.origin);
        let written = part.file.source.text.get(place.range())?;
        let is_interval = matches!(branch.weight, Weight::Between(..));
        let texts = if is_interval { ends(written)? } else { [written; 2] };
        let bound = |side: usize| {
            let (expr, text) = (branch.weight.bounds()[side], texts[side].trim());
            let value = match reads_state(expr) {
                true => Rational::from(side as i32),
                false => expr.replaced(|leaf| at(leaf, valuation)).approximate_value()?.to_rational().ok()?,
            };
            let is_number = expr.value().is_some() && text.parse::<Rational>().is_ok_and(|it| it == value);
            Some(Bound { value, formula: (!is_number).then_some(text) })
        };
        Some(Bounds { place, is_interval, low: bound(0)?, high: bound(1)? })
    }

    fn is_literal(&self) -> bool {
        self.low.formula.is_none() && self.high.formula.is_none()
    }

    /// The bounds, without what lies beyond `[0,1]` on their own side.
    fn cut(&self) -> [Rational; 2] {
        [self.low.value.clone().max(Rational::ZERO), self.high.value.clone().min(Rational::ONE)]
    }

    fn is_empty(&self) -> bool {
        let [low, high] = self.cut();
        low > high
    }

    /// With new values for the bounds that are numbers.
    fn with(&self, low: Rational, high: Rational) -> Bounds<'a> {
        let [low, high] = [(&self.low, low), (&self.high, high)].map(|(old, value)| {
            if old.formula.is_some() { old.clone() } else { Bound { value, formula: None } }
        });
        Bounds { low, high, ..*self }
    }

    /// With as much of a [`gap`] closed as this weight can, and what is left of the gap.
    fn absorbing(&self, gap: &Rational) -> (Bounds<'a>, Rational) {
        let side = usize::from(*gap < Rational::ZERO);
        let old = &self.cut()[side];
        let value = (old - gap).clamp(Rational::ZERO, Rational::ONE);
        let new = match (self.is_interval, side) {
            _ if value == *old => self.clone(),
            (false, _) => self.with(value.clone(), value),
            (true, 0) => self.with(value, self.high.value.clone()),
            (true, _) => self.with(self.low.value.clone(), value),
        };
        let left = gap - &(old - &new.cut()[side]);
        (new, left)
    }

    /// `None` for a fraction in a format that has only decimals.
    fn write(&self, language: Language) -> Option<String> {
        let has_fractions = !matches!(language, Language::Pimc | Language::Jani);
        let number = |it: &Rational| {
            let written = if it.is_integer() { it.to_string() } else { write_prism_number(it) };
            Some(written).filter(|it| has_fractions || !it.contains('/'))
        };
        let [low, high] =
            [&self.low, &self.high].map(|it| it.formula.map(str::to_owned).or_else(|| number(&it.value)));
        Some(match (self.is_interval, language) {
            (false, _) => low?,
            (true, Language::Pimc) => format!("{} ; {}", low?, high?),
            (true, _) => format!("[{}, {}]", low?, high?),
        })
    }
}

/// The text of the two ends of `[a, b]`, or of `a ; b`.
fn ends(interval: &str) -> Option<[&str; 2]> {
    let inside = interval.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(interval);
    let mut depth = 0;
    let separator = inside.find(|it: char| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        depth == 0 && matches!(it, ',' | ';')
    })?;
    Some([&inside[..separator], &inside[separator + 1..]])
}
