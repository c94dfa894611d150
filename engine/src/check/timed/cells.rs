//! Probabilities over timing parameters.
//!
//! Backward reachability is run under one valuation, on limits that trace what each comparison rests on. That gives a
//! convex *cell* of valuations with one and the same finite process. Cells are made until they cover the ranges, which
//! may never be: a retry after a time T fits ever more often into a deadline as T nears 0.

use std::collections::VecDeque;
use std::rc::Rc;

use paramata_model::{Budget, End, Expr, Parameter, ParameterKind, Rational, Stop};
use paramata_sets::{Linear, Polyhedron, Union};

use super::finite::Finite;
use super::{Clocked, Timed};
use crate::answer::{Halt, too_open};
use crate::check::Request;
use crate::check::measure::{Liftable, Operator, of_extent};
use crate::check::publish::publish;
use crate::consistency::Bracket;
use crate::parameters::SetId;
use crate::policy::Share;
use crate::probability::{Case, Extent, Parametric, evaluate};
use crate::{Answer, Options, Piece, Quantity, Remedy, Sample, Status};

const EXACTLY: &str =
    "backward reachability over zones, once for each cell of valuations with the same zones";
const LIFTED: &str =
    "backward reachability over zones for each cell of the timing parameters, and then parameter lifting";
/// After so many cells, a partition makes do without the slivers that are left.
const MANY_CELLS: usize = 32;

struct Cell<T> {
    valuations: Polyhedron,
    reference: Vec<Rational>,
    result: T,
}

/// The cells that have a result, and convex sets around all other valuations.
struct Cover<T> {
    cells: Vec<Cell<T>>,
    gaps: Vec<Polyhedron>,
    halt: Option<Halt>,
}

pub(in crate::check) fn over_cells(
    timed: &mut Timed,
    formula: &Expr,
    request: &Request<'_>,
) -> Result<Answer, Halt> {
    let mut answer = match request.model.parameters.iter().all(|it| it.kind == ParameterKind::Timing) {
        true => evaluated(timed, formula, request)?,
        false => lifted(timed, formula, request)?,
    };
    if answer.quantity.is_some() {
        answer.note_exact(None, request.options);
    }
    Ok(answer)
}

/// `is_enough` sees the gaps once there are many cells. It fails if no cell has a result.
fn cover<T>(
    timed: &mut Timed,
    request: &Request<'_>,
    mut work: impl FnMut(&Clocked<'_>, &Budget) -> Result<T, Halt>,
    is_enough: impl Fn(&VecDeque<Polyhedron>) -> bool,
) -> Result<Cover<T>, Halt> {
    let (domain, budget) = (timed.sets.domain().clone(), &timed.sets.budget.clone());
    let (mut gaps, mut cells, mut failed) =
        (VecDeque::from([domain.clone()]), Vec::<Cell<T>>::new(), Vec::new());
    let mut refusal = None;
    let mut fill = || {
        while let Some(gap) = gaps.front().filter(|_| cells.len() < MANY_CELLS || !is_enough(&gaps)) {
            let gap = Union::from(gap.clone());
            let reference = gap.sample(request.model.parameters.len(), budget)?.expect("a gap is not empty");
            let known =
                cells.iter().map(|it| &it.valuations).chain(&failed).find(|it| it.contains(&reference));
            let valuations = match known {
                Some(known) => known.clone(),
                None => {
                    let source = Clocked::new(timed, request.options.method, Some(&reference))?;
                    let result = work(&source, budget);
                    let valuations = domain
                        .constrain(source.into_trace(), budget)?
                        .expect("the reference meets its trace");
                    match result {
                        Ok(result) => cells.push(Cell { valuations: valuations.clone(), reference, result }),
                        Err(halt @ (Halt::Stopped(_) | Halt::Refused(_))) => return Err(halt),
                        Err(halt) => {
                            refusal.get_or_insert(halt);
                            failed.push(valuations.clone());
                        }
                    }
                    valuations
                }
            };
            let rest = gap.subtract(&valuations.into(), budget)?;
            gaps.pop_front();
            gaps.extend(rest.pieces().iter().cloned());
        }
        Ok::<_, Halt>(())
    };
    match fill().err().or(refusal) {
        Some(halt) if cells.is_empty() => Err(halt),
        halt => Ok(Cover { cells, gaps: gaps.into_iter().chain(failed).collect(), halt }),
    }
}

/// With timing parameters alone, each cell has one truth or one number.
fn evaluated(timed: &mut Timed, formula: &Expr, request: &Request<'_>) -> Result<Answer, Halt> {
    let is_inexact = request.model.may_be_inexact() || formula.may_be_inexact();
    let work = |source: &Clocked<'_>, budget: &Budget| {
        let answer = evaluate(source, formula, is_inexact, budget)?;
        answer.halt().map_or(Ok((answer.holds, answer.quantity)), Err)
    };
    // The rest of the time is for joining the cells, and then for an attempt that would get less far.
    let Cover { cells, halt, .. } =
        timed.share(Share::Main, |timed| cover(timed, request, work, |_| false))?;
    let mut groups = Vec::<(Option<bool>, Option<Quantity>, SetId)>::new();
    let joined = timed.sets.with_grace(|sets| {
        cells.iter().try_for_each(|Cell { valuations, result: (holds, quantity), .. }| {
            let value = |it: &Option<Quantity>| it.and_then(|it| it.value);
            let own = sets.within(valuations.clone())?;
            match groups.iter_mut().find(|it| it.0 == *holds && value(&it.1) == value(quantity)) {
                Some((_, bounds, set)) => {
                    (*set, *bounds) = (sets.or(*set, own)?, bounds.zip(*quantity).map(|(a, b)| a.hull(b)))
                }
                None => groups.push((*holds, *quantity, own)),
            }
            Ok::<_, Stop>(())
        })
    });
    let halt = joined.err().map(Halt::from).or(halt);
    if cells[0].result.1.is_none() {
        let [inner, failing] = [true, false]
            .map(|it| groups.iter().find(|group| group.0 == Some(it)).map_or(SetId::NONE, |it| it.2));
        let outer = if halt.is_none() {
            inner
        } else {
            timed.sets.with_grace(|it| it.without(SetId::ALL, failing))?
        };
        return Ok(publish(&mut timed.sets, Bracket { inner, outer, ..Bracket::UNKNOWN }, halt, EXACTLY));
    }
    let mut valued: Vec<(Quantity, SetId)> =
        groups.into_iter().filter_map(|(_, quantity, set)| Some((quantity?, set))).collect();
    valued.sort_by(|a, b| a.0.lower.total_cmp(&b.0.lower));
    let sample = |cell: &Cell<(_, Option<Quantity>)>| {
        Some(Sample { value: cell.result.1?.value?, valuation: cell.reference.clone() })
    };
    let samples = || cells.iter().filter_map(sample).filter(|_| halt.is_none());
    let texts = timed.sets.budget.extended(timed.sets.grace);
    let pieces = valued.iter().take_while(|_| halt.is_none() || texts.poll().is_ok());
    Ok(Answer {
        quantity: valued.iter().map(|it| it.0).reduce(Quantity::hull).filter(|_| halt.is_none()),
        worst: samples().min_by(|a, b| a.value.total_cmp(&b.value)),
        best: samples().max_by(|a, b| a.value.total_cmp(&b.value)),
        pieces: Some(
            pieces.map(|&(quantity, set)| Piece { set: timed.sets.publish(set), quantity }).collect(),
        ),
        method: EXACTLY,
        ..Answer::after(halt.clone())
    })
}

/// With probability parameters too, each cell's process is lifted.
fn lifted(timed: &mut Timed, formula: &Expr, request: &Request<'_>) -> Result<Answer, Halt> {
    let (Request { model, options, budget }, liftable) = (*request, Liftable::new(formula, true)?);
    let parameters = &model.parameters[..];
    let work =
        |source: &Clocked<'_>, _: &Budget| liftable.measures.iter().map(|it| source.finite(it)).collect();
    if liftable.is_number() {
        let cover: Cover<Vec<Rc<Finite>>> =
            timed.share(Share::Main, |timed| cover(timed, request, work, |_| false))?;
        cover.halt.map_or(Ok(()), Err)?;
        let extents = cover.cells.iter().map(|cell| extent(cell, parameters, budget));
        let all =
            extents.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(joined).expect("a cover has a cell");
        return Ok(Answer { method: LIFTED, ..of_extent(all) });
    }
    if let Some(it) = parameters.iter().find(|it| it.high.is_none()) {
        return Err(too_open(format!("`{}` has no bounded range", it.name), Remedy::Ranges));
    }
    let spared = (1.0 - options.coverage) / 4.0;
    let is_enough = |gaps: &VecDeque<Polyhedron>| {
        let mut shares = gaps.iter().scan(0.0, |sum, gap| {
            *sum += share(gap, parameters, budget).unwrap_or(1.0);
            Some(*sum)
        });
        shares.all(|sum| sum <= spared)
    };
    let cover: Cover<Vec<Rc<Finite>>> =
        timed.share(Share::HALF, |timed| cover(timed, request, work, is_enough))?;
    let mut cases: Vec<Case<'_>> =
        cover.gaps.iter().map(|it| Case { constraints: it.constraints(), operators: Vec::new() }).collect();
    for Cell { valuations, result, .. } in &cover.cells {
        let operators = result.iter().map(|it| Parametric::new(it.prepared(), parameters, budget));
        cases.push(Case {
            constraints: valuations.constraints(),
            operators: operators.collect::<Result<_, _>>()?,
        });
    }
    // A partition covers its share of what is not left out, as the gaps are.
    let coverage = if cover.gaps.is_empty() { options.coverage } else { options.coverage / (1.0 - spared) };
    let mut answer = liftable.regions(cases, parameters, Options { coverage, ..options }, budget)?;
    let is_covered = answer.partition.as_ref().is_some_and(|it| it.coverage >= options.coverage);
    if !cover.gaps.is_empty() && (is_covered || cover.halt.is_some()) {
        answer.caveats.clear();
        answer.status =
            if is_covered { Status::Complete } else { cover.halt.map_or(answer.status, Status::from) };
    }
    Ok(Answer { method: LIFTED, ..answer })
}

/// The share of the parameters' box that the least box around a set has.
fn share(set: &Polyhedron, parameters: &[Parameter], budget: &Budget) -> Option<f64> {
    let width =
        |[low, high]: [&Option<End>; 2]| Some((&high.as_ref()?.value - &low.as_ref()?.value).to_f64());
    let side = |(index, it): (usize, &Parameter)| {
        let (own, whole) = (
            width(set.range(&Linear::variable(index), budget).ok()?.each_ref())?,
            width([&it.low, &it.high])?,
        );
        Some(if whole > 0.0 { own / whole } else { 1.0 })
    };
    parameters.iter().enumerate().filter(|(_, it)| it.kind == ParameterKind::Timing).map(side).product()
}

fn extent(cell: &Cell<Vec<Rc<Finite>>>, parameters: &[Parameter], budget: &Budget) -> Result<Extent, Halt> {
    let pinned = |(it, value): (&Parameter, &Rational)| {
        let end = Some(End { value: value.clone(), included: true });
        if it.kind == ParameterKind::Timing {
            Parameter { low: end.clone(), high: end, ..it.clone() }
        } else {
            it.clone()
        }
    };
    let parameters: Vec<Parameter> = parameters.iter().zip(&cell.reference).map(pinned).collect();
    Parametric::new(cell.result[0].prepared(), &parameters, budget)?.extent(&parameters)
}

fn joined(a: Extent, b: Extent) -> Extent {
    let samples = || a.samples.iter().chain(&b.samples).flatten().cloned();
    let order = |a: &Sample, b: &Sample| a.value.total_cmp(&b.value);
    Extent {
        quantity: a.quantity.hull(b.quantity),
        samples: [samples().min_by(order), samples().max_by(order)],
        is_tight: a.is_tight && b.is_tight,
        stop: a.stop.or(b.stop),
    }
}
