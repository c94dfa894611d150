//! What limits a result, beyond what its status says.

use std::fmt;

use paramata_model::Stop;

/// Something that limits what a result claims. It displays as a sentence for users.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// The budget ended the search before it had seen all the states.
    #[non_exhaustive]
    CutShort {
        /// Which part of the budget ran out.
        stop: Stop,
        /// How many states it had explored. In a timed model they are symbolic.
        states: usize,
    },
    /// Among many parameters, the work on the whole set of valuations was given up though time was left, as `holds`
    /// is known without it. The status is that of a lack of time, since that work gets more of a larger budget.
    ManyParameters,
    /// The states may never end, and only the first were searched for faults.
    /// [`Options::seeks_all_faults`](crate::Options::seeks_all_faults) lets the search go on.
    #[non_exhaustive]
    BriefFaultSearch {
        /// How many states were searched. In a timed model they are symbolic.
        states: usize,
    },
    /// The parameters' ranges were shrunk, as for [`Quantity::is_shrunk`](crate::Quantity::is_shrunk).
    ShrunkRanges,
    /// Exact arithmetic gave up, as a number grew longer than one operation may be.
    LongNumbers,
    /// Exact arithmetic gave up, as a large system of equations grew too dense.
    DenseEquations,
    /// A command has more branches that can each be given up than any budget could try in all combinations.
    ManySupports,
    /// The value is not 0, but too near to it for a double to hold six of its digits.
    #[non_exhaustive]
    Underflow {
        /// Its magnitude is less than this.
        below: f64,
    },
    /// The value is finite, and its magnitude is above the largest double.
    Overflow,
    /// The budget ended before it was known what follows from each faulty command.
    UnexplainedFaults(Stop),
    /// The model or the question may have a power or a logarithm that no fraction equals.
    InexactNumbers,
    /// Some boxes were not counted towards the coverage that was asked for, as no verdict can be had there.
    BoxesLeftOut,
    /// The bounds on a number over parameters were not brought close to values that valuations give.
    LooseBounds,
    /// The exact value was asked for, and not found.
    NoExactValue,
}

impl Caveat {
    /// A name for programs, which stays the same from one release to the next.
    pub fn code(&self) -> &'static str {
        match self {
            Caveat::CutShort { .. } => "cut-short",
            Caveat::ManyParameters => "many-parameters",
            Caveat::BriefFaultSearch { .. } => "brief-fault-search",
            Caveat::ShrunkRanges => "shrunk-ranges",
            Caveat::LongNumbers => "long-numbers",
            Caveat::DenseEquations => "dense-equations",
            Caveat::ManySupports => "many-supports",
            Caveat::Underflow { .. } => "underflow",
            Caveat::Overflow => "overflow",
            Caveat::UnexplainedFaults(_) => "unexplained-faults",
            Caveat::InexactNumbers => "inexact-numbers",
            Caveat::BoxesLeftOut => "boxes-left-out",
            Caveat::LooseBounds => "loose-bounds",
            Caveat::NoExactValue => "no-exact-value",
        }
    }

    /// The sentence in the form of a reason in a [`Status`](crate::Status): no capital, and no full stop.
    pub(crate) fn clause(&self) -> String {
        match self {
            Caveat::CutShort { stop, states } => format!("{stop} after {}", counted(*states, "state")),
            Caveat::BoxesLeftOut => {
                "some boxes are left out: a command has no distribution there, a reward is negative, or a probability of \
                 0 may change which runs count"
                    .to_owned()
            }
            Caveat::LooseBounds => "the values may not come near to these bounds; narrower ranges give closer ones".to_owned(),
            Caveat::NoExactValue => {
                "no exact value was found: it must be one fraction, or with parameters that of a chain without intervals, \
                 and fit the budget"
                    .to_owned()
            }
            Caveat::ManyParameters => {
                "with so many parameters the set of all valuations gets only a small part of \
                the time, so just some of them are known"
                    .to_owned()
            }
            Caveat::BriefFaultSearch { states } => format!(
                "the states may never end, so faults were sought in the first {} only",
                counted(*states, "state")
            ),
            Caveat::ShrunkRanges => {
                "ranges that end at 0 or 1 were shrunk by up to 1e-5, as a \
                probability of 0 changes the graph"
                    .to_owned()
            }
            Caveat::LongNumbers => {
                "exact arithmetic gave up, as its fractions grew past about 39,000 digits".to_owned()
            }
            Caveat::DenseEquations => {
                "exact arithmetic gave up, as too many states depend on each other".to_owned()
            }
            Caveat::ManySupports => {
                "a command has over 2,000 branches that may each get probability 0".to_owned()
            }
            Caveat::Underflow { below } => format!("the value is not 0, but its size is below {below:e}"),
            Caveat::Overflow => "the value is finite, but its size is above 1.79e308".to_owned(),
            Caveat::InexactNumbers => {
                "powers and logarithms that no fraction equals were computed to 30 digits or more; proved bounds \
                allow for that, but a constraint has the rounded numbers"
                    .to_owned()
            }
            Caveat::UnexplainedFaults(stop) => {
                format!("{stop} before it was known whether runs can avoid each faulty command")
            }
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for Caveat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut sentence = self.clause();
        sentence.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        write!(formatter, "{sentence}.")
    }
}
