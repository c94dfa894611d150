//! A checked expression.

use paramata_model::{Expr, PathFormula};
use smallvec::SmallVec;

#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub ty: Type,
    /// The value in a state. Where `meaning` says otherwise, or `uses.broken`, it is only a stand-in.
    pub expr: Expr,
    pub meaning: Option<Box<Meaning>>,
    pub uses: Uses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Int,
    Double,
    Clock,
    /// True or false of a path.
    Path,
    /// The type of anything with an error.
    Unknown,
}

/// What a part of a property means when it is more than a value in one state.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Path(PathFormula),
    /// Valid, but the tree of formulas cannot hold it, for this reason.
    Unsupported(&'static str),
}

/// What an expression draws on, with formulas expanded and before constants are folded.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Uses {
    pub size: u32,
    pub depth: u32,
    /// The most nodes and edges that its patterns match at once.
    pub matched: u32,
    /// Something in it has an error.
    pub broken: bool,
    pub variables: bool,
    pub clocks: bool,
    /// Undefined constants outside comparisons with clocks, sorted.
    pub undefined: SmallVec<[u32; 2]>,
    /// Undefined constants that are compared with clocks, sorted.
    pub timing: SmallVec<[u32; 2]>,
}

impl Typed {
    /// No constant, so that nothing is folded or concluded from it. It never reaches an analysis.
    pub const STAND_IN: Expr = Expr::Parameter(usize::MAX);

    pub fn leaf(ty: Type, expr: Expr) -> Typed {
        Typed { ty, expr, meaning: None, uses: Uses { size: 1, ..Uses::default() } }
    }

    pub fn broken(ty: Type) -> Typed {
        Typed { ty, expr: Typed::STAND_IN, meaning: None, uses: Uses { broken: true, ..Uses::default() } }
    }

    /// A value that changes from state to state.
    pub fn of_state(ty: Type, expr: Expr) -> Typed {
        let mut typed = Typed::leaf(ty, expr);
        (typed.uses.variables, typed.uses.clocks) = (true, ty == Type::Clock);
        typed
    }

    /// The value in a state, if it is no more than that.
    pub fn state_formula(&self) -> Result<Expr, &'static str> {
        self.meaning.as_deref().map_or_else(|| Ok(self.expr.clone()), |it| Err(it.obstacle()))
    }

    /// The condition on paths. A formula about a state is one about the first.
    pub fn path_formula(&self) -> Result<PathFormula, &'static str> {
        match self.meaning.as_deref() {
            None => Ok(PathFormula::State(self.expr.clone())),
            Some(Meaning::Path(path)) => Ok(path.clone()),
            Some(Meaning::Unsupported(reason)) => Err(reason),
        }
    }
}

impl Type {
    /// Whether a value of type `found` may stand where this is expected.
    pub fn accepts(self, found: Type) -> bool {
        self == found
            || matches!((self, found), (Type::Unknown, _) | (_, Type::Unknown))
            || matches!((self, found), (Type::Double, Type::Int) | (Type::Path, Type::Bool))
    }

    /// How a message names a value of this type.
    pub fn noun(self) -> &'static str {
        match self {
            Type::Bool => "a Boolean",
            Type::Int => "an integer",
            Type::Double => "a double",
            Type::Clock => "a clock",
            Type::Path => "a path formula",
            Type::Unknown => "of unknown type",
        }
    }

    /// How a message names everything that this type accepts.
    pub fn expectation(self) -> &'static str {
        match self {
            Type::Double => "a number",
            Type::Path => "a Boolean or a path formula",
            _ => self.noun(),
        }
    }
}

impl Uses {
    /// The uses of an operator on these operands.
    pub fn of<'a>(operands: impl IntoIterator<Item = &'a Typed>) -> Uses {
        let mut uses = Uses { size: 1, ..Uses::default() };
        for Typed { uses: part, .. } in operands {
            uses.size = uses.size.saturating_add(part.size);
            uses.depth = uses.depth.max(part.depth + 1);
            uses.matched = uses.matched.max(part.matched);
            uses.broken |= part.broken;
            uses.variables |= part.variables;
            uses.clocks |= part.clocks;
            merge(&mut uses.undefined, &part.undefined);
            merge(&mut uses.timing, &part.timing);
        }
        uses
    }

    /// Marks the undefined constants as compared with a clock.
    pub fn against_clock(&mut self) {
        merge(&mut self.timing, &std::mem::take(&mut self.undefined));
    }
}

fn merge(into: &mut SmallVec<[u32; 2]>, more: &[u32]) {
    for index in more {
        if let Err(position) = into.binary_search(index) {
            into.insert(position, *index);
        }
    }
}
