//! Variables and channels, and the programs that read and change them.

use std::collections::{BTreeMap, VecDeque};

use paramata_model::{
    Budget, ChannelChoice, Duration, EvaluationError, Index, Model, Operator, Origin, Place, Polynomial,
    Processes, Rational, Statement, Stop, Term,
};

use crate::Problem;
use crate::answer::Halt;
use crate::system::Fault;

/// A channel's declaration, and its index if that is an array.
pub(super) type ChannelId = (usize, i32);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Memory {
    pub cells: Vec<i32>,
    /// Only the channels that hold messages.
    pub queues: BTreeMap<ChannelId, VecDeque<Vec<i32>>>,
}

/// Why the steps of a process cannot be told.
pub(super) enum StepError {
    Fault(Box<Fault>),
    Halt(Halt),
}

impl From<Stop> for StepError {
    fn from(stop: Stop) -> StepError {
        StepError::Halt(stop.into())
    }
}

impl StepError {
    pub fn unsupported(reason: impl Into<String>) -> StepError {
        StepError::Halt(Halt::Unsupported(reason.into()))
    }

    fn at(origin: Origin, problem: Problem) -> StepError {
        StepError::Fault((origin, problem).into())
    }

    fn arithmetic(origin: Origin, error: EvaluationError) -> StepError {
        StepError::at(origin, Problem::Arithmetic(error))
    }
}

/// What terms read. Slots past the end hold 0.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub processes: &'a Processes,
    pub memory: &'a Memory,
    pub slots: &'a [i32],
}

pub(super) fn fill(slots: &mut Vec<i32>, slot: usize, value: i32) {
    slots.resize(slots.len().max(slot + 1), 0);
    slots[slot] = value;
}

fn checked_index(index: i32, length: usize, origin: Origin) -> Result<usize, StepError> {
    let inside = usize::try_from(index).ok().filter(|index| *index < length);
    inside.ok_or_else(|| StepError::at(origin, Problem::OutOfBounds { index, length }))
}

impl Scope<'_> {
    pub fn value(&self, term: &Term) -> Result<i32, StepError> {
        Ok(match term {
            Term::Int(value) => *value,
            Term::Read(place) if place.is_local => {
                self.slots.get(self.position(place)?).copied().unwrap_or(0)
            }
            Term::Read(place) => self.memory.cells[self.position(place)?],
            Term::Binary(operator, operands, origin) => match (operator, self.value(&operands[0])?) {
                (Operator::And, 0) => 0,
                (Operator::Or, left) if left != 0 => 1,
                (_, left) => {
                    let right = self.value(&operands[1])?;
                    let error =
                        if right == 0 { EvaluationError::DivisionByZero } else { EvaluationError::Overflow };
                    operator.apply(left, right).ok_or_else(|| StepError::arithmetic(*origin, error))?
                }
            },
            Term::Conditional(parts) => self.value(&parts[if self.holds(&parts[0])? { 1 } else { 2 }])?,
            Term::Count(choice) => {
                self.memory.queues.get(&self.channel(choice)?).map_or(0, |it| it.len() as i32)
            }
            _ => return Err(StepError::unsupported("a parameter stands outside a time bound")),
        })
    }

    pub fn holds(&self, term: &Term) -> Result<bool, StepError> {
        Ok(self.value(term)? != 0)
    }

    pub fn values(&self, terms: &[Term]) -> Result<Vec<i32>, StepError> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    fn position(&self, place: &Place) -> Result<usize, StepError> {
        let Some((index, length)) = &place.index else { return Ok(place.first) };
        Ok(place.first + checked_index(self.value(index)?, *length, place.origin)?)
    }

    pub fn channel(&self, choice: &ChannelChoice) -> Result<ChannelId, StepError> {
        let (index, count) = (self.value(&choice.index)?, self.processes.channels[choice.channel].count);
        checked_index(index, count.unwrap_or(1), choice.origin)?;
        Ok((choice.channel, index))
    }

    pub fn length(&self, duration: &Duration) -> Result<Polynomial, StepError> {
        let length = self.time(&duration.term)?;
        match length.as_constant() {
            Some(constant) if constant.sign().is_lt() => {
                Err(StepError::at(duration.origin, Problem::NegativeTime(constant)))
            }
            _ => Ok(length),
        }
    }

    fn time(&self, term: &Term) -> Result<Polynomial, StepError> {
        let mut is_exact = false;
        term.walk(&mut |part| is_exact |= matches!(part, Term::Time(_) | Term::Parameter(_)));
        let not_linear = || StepError::unsupported("a time bound is not linear in the parameters");
        match term {
            Term::Time(time) => Ok(time.clone().into()),
            Term::Parameter(index) => Ok(Polynomial::parameter(*index)),
            Term::Conditional(parts) => self.time(&parts[if self.holds(&parts[0])? { 1 } else { 2 }]),
            Term::Binary(operator, operands, origin) if is_exact => {
                let (left, right) = (self.time(&operands[0])?, self.time(&operands[1])?);
                match (operator, right.as_constant()) {
                    (Operator::Add, _) => Ok(&left + &right),
                    (Operator::Subtract, _) => Ok(&left - &right),
                    (Operator::Multiply, _) if left.degree() + right.degree() <= 1 => Ok(&left * &right),
                    (Operator::Divide, Some(divisor)) if divisor.is_zero() => {
                        Err(StepError::arithmetic(*origin, EvaluationError::DivisionByZero))
                    }
                    (Operator::Divide, Some(divisor)) => Ok(&left * &(Rational::ONE / divisor).into()),
                    _ => Err(not_linear()),
                }
            }
            _ => Ok(Rational::from(self.value(term)?).into()),
        }
    }

    /// The slots for each way to give the indices values, with the last running fastest.
    pub fn fillings(&self, indices: &[Index], budget: &Budget) -> Result<Vec<Vec<i32>>, StepError> {
        let mut all = vec![self.slots.to_vec()];
        for index in indices {
            for mut slots in std::mem::take(&mut all) {
                for [first, last] in &index.ranges {
                    let scope = Scope { slots: &slots, ..*self };
                    for value in scope.value(first)?..=scope.value(last)? {
                        budget.poll_holding(all.len() * (200 + 4 * slots.len()))?;
                        fill(&mut slots, index.slot, value);
                        all.push(slots.clone());
                    }
                }
            }
        }
        Ok(all)
    }
}

/// A program at work.
pub(super) struct Run<'a> {
    pub model: &'a Model,
    pub processes: &'a Processes,
    pub memory: &'a mut Memory,
    pub slots: Vec<i32>,
    pub budget: &'a Budget,
}

impl Run<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { processes: self.processes, memory: self.memory, slots: &self.slots }
    }

    pub fn execute(&mut self, program: &[Statement]) -> Result<(), StepError> {
        for statement in program {
            match statement {
                Statement::Assign(place, value) => self.assign(place, value)?,
                Statement::If(condition, then, otherwise) => {
                    self.execute(if self.scope().holds(condition)? { then } else { otherwise })?
                }
                Statement::While(condition, body, origin) => self.repeat(condition, body, *origin)?,
                _ => return Err(StepError::unsupported("this kind of statement is not run")),
            }
        }
        Ok(())
    }

    fn assign(&mut self, place: &Place, value: &Term) -> Result<(), StepError> {
        let (variable, value) = (self.scope().position(place)?, self.scope().value(value)?);
        if place.is_local {
            fill(&mut self.slots, variable, value);
            return Ok(());
        }
        let (low, high) = self.model.variables[variable].ty.bounds();
        if !(low..=high).contains(&value) {
            return Err(StepError::at(place.origin, Problem::OutOfRange { variable, value }));
        }
        self.memory.cells[variable] = value;
        Ok(())
    }

    /// A loop that comes back to where it was never ends. Saving that at each power of two finds any cycle (Brent).
    fn repeat(&mut self, condition: &Term, body: &[Statement], origin: Origin) -> Result<(), StepError> {
        let (mut saved, mut rounds) = (None, 0u64);
        while self.scope().holds(condition)? {
            rounds += 1;
            if saved
                .as_ref()
                .is_some_and(|(cells, slots)| (cells, slots) == (&self.memory.cells, &self.slots))
            {
                return Err(StepError::at(origin, Problem::EndlessLoop));
            } else if rounds >= 64 && rounds.is_power_of_two() {
                saved = Some((self.memory.cells.clone(), self.slots.clone()));
            }
            if rounds % 64 == 1 {
                self.budget.poll()?;
            }
            self.execute(body)?;
        }
        Ok(())
    }
}
