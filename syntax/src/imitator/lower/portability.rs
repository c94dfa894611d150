//! What IMITATOR 3.4 refuses or reads otherwise, where that depends on what names mean.

use paramata_model::{BinaryOp, Expr, Script};

use super::Lowering;
use super::names::{Meaning, Namespace};
use crate::imitator::ast::{ALGORITHMS, Form, Node};
use crate::imitator::token::Token;
use crate::parsing::Kind;
use crate::portability::Tool;
use crate::{Code, Diagnostic, Home, Span};

/// The names that IMITATOR keeps for what it adds to a model.
const INTERNAL: [&str; 4] =
    ["automatically_generated_observer", "automatically_generated_x_obs", "nosync_obs", "special_0_clock"];
/// The keywords of properties that can be names in a model, apart from those of algorithms.
const IN_PROPERTIES: [&str; 24] = [
    "U",
    "U_",
    "W",
    "W_",
    "R",
    "R_",
    "EF_",
    "AF_",
    "always",
    "and",
    "before",
    "eventually",
    "everytime",
    "exists",
    "happened",
    "has",
    "next",
    "once",
    "or",
    "projectresult",
    "property",
    "sequence",
    "step",
    "within",
];
/// The clock on which IMITATOR reads the intervals of a property, if the model has it.
pub(super) const GLOBAL_TIME: &str = "global_time";

impl<'a> Lowering<'a> {
    pub(super) fn refuse(&mut self, span: Span, what: impl std::fmt::Display) {
        self.report(Tool::Imitator.refuses(span, what));
    }

    pub(super) fn check_declared_names(&mut self) {
        let keywords: Vec<&str> = Token::ALL
            .iter()
            .filter(|it| it.is_reserved_in_models())
            .filter_map(|it| it.spelling())
            .collect();
        let symbols = self.facts.symbols.declared.iter();
        let reserved = symbols.filter(|it| keywords.contains(&&*it.name) || INTERNAL.contains(&&*it.name));
        for span in reserved.map(|it| it.span).collect::<Vec<_>>() {
            self.refuse(
                span,
                format!("the name `{}`, which is one of its keywords; rename it", self.text(span)),
            );
        }
    }

    /// For a file of properties.
    pub(super) fn check_used_names(&mut self, comments: &[Span]) {
        let is_keyword = |name: &str| {
            IN_PROPERTIES.contains(&name) || ALGORITHMS.iter().any(|(_, all)| all.contains(&name))
        };
        let is_comment = |span: &Span| comments.iter().any(|it| it.start <= span.start && span.end <= it.end);
        let used = self.facts.symbols.references.iter().map(|it| it.span);
        for span in used.filter(|it| is_keyword(self.text(*it)) && !is_comment(it)).collect::<Vec<_>>() {
            let name = self.text(span);
            self.refuse(span, format!("the name `{name}` in a property, where it is a keyword; rename it"));
        }
    }

    /// A guard compares clocks and parameters by sums of products, each of numbers and at most one name.
    pub(super) fn check_compared(&mut self, side: &Node) {
        match (side.form, &side.operands[..]) {
            (Form::Infix(Token::Plus | Token::Minus), terms) => terms.iter().for_each(|it| self.check_compared(it)),
            _ if self.names_in_product(side).is_some_and(|count| count <= 1) => {}
            (Form::Infix(Token::Slash), [above, below])
                if below.form == Form::Literal(Token::Number) && self.names_in_product(above) == Some(1) =>
            {
                let what = "dividing a name in a comparison with a clock or a parameter; multiply by a fraction";
                let product = format!("1/{} * {}", self.text(below.span), self.text(above.span));
                let refusal = Tool::Imitator.refuses(side.span, what);
                self.report(if product.contains("* -") { refusal } else { refusal.replacing(&product) });
            }
            _ => self.refuse(
                side.span,
                "this term in a comparison with a clock or a parameter; write a sum of terms such as `2 * p`, each \
                 with one name at most and no parentheses",
            ),
        }
    }

    /// How many names a product has, if it is one that IMITATOR can make a linear term of.
    fn names_in_product(&mut self, node: &Node) -> Option<usize> {
        match (node.form, &node.operands[..]) {
            (Form::Literal(_), _) => Some(0),
            (Form::Unary(_), [operand]) => self.names_in_product(operand),
            (Form::Infix(kind @ (Token::Star | Token::Slash)), [left, right]) => {
                let count = self.names_in_product(left)? + self.names_in_product(right)?;
                (kind == Token::Star || count == 0).then_some(count)
            }
            // The argument of a template may be a number.
            (Form::Name, _) => {
                let name = self.text(node.span);
                let mut locals = self.frame.locals.iter();
                let is_number = locals.any(|(_, local, entry)| {
                    *local == name && matches!(entry.meaning, Meaning::Constant(_) | Meaning::Unknown)
                });
                Some(usize::from(!is_number))
            }
            _ => self.is_named(node).then_some(1),
        }
    }

    /// Under `forall`, IMITATOR 3.4 gives a template its arguments from last to first.
    pub(super) fn check_order_of_arguments(&mut self, instance: &Node) {
        let [_, arguments @ ..] = &instance.operands[..] else { return };
        let texts = || arguments.iter().map(|it| self.text(it.span));
        if let [first, .., last] = arguments
            && !texts().eq(texts().rev())
        {
            let message = "IMITATOR 3.4 binds the arguments of an `instantiate` under `forall` in reverse order, and \
                           Paramata as they are written; give each instance its own `instantiate` to have both agree";
            self.report(Diagnostic::new(Code::DiffersFromTool, first.span.to(last.span), message));
        }
    }

    /// Notes whether the model's `global_time` may show anything but the time since the start.
    pub(super) fn note_global_time(&mut self) {
        let Some(clock) = self.model.clocks.iter().position(|name| name == GLOBAL_TIME) else { return };
        let is_zero =
            |side: &Expr| side.value().is_some_and(|it| it.to_rational().is_ok_and(|it| it.is_zero()));
        let starts_at_zero = self.automata.start.iter().any(|it| {
            matches!(it, Expr::Timing(_, BinaryOp::Equal, sides)
                if sides.contains(&Expr::Clock(clock)) && sides.iter().any(is_zero))
        });
        let automata = || self.automata.automata.iter();
        let has_rate =
            automata().flat_map(|it| &it.locations).flat_map(|it| &it.rates).any(|it| it.0 == clock);
        let updates = automata().flat_map(|it| &it.edges).map(|it| &it.update);
        let is_set = updates.chain(self.scope.functions.iter().map(|it| &it.body)).any(|it| sets(it, clock));
        self.scope.has_odd_global_time = !starts_at_zero || has_rate || is_set;
    }

    pub(super) fn check_interval(&mut self, span: Span) {
        let Some(entry) = self.scope.get(Namespace::Value, GLOBAL_TIME) else { return };
        if self.scope.has_odd_global_time
            && matches!(entry.meaning, Meaning::Clock(_))
            && self.home == Home::Model
        {
            let message = "IMITATOR reads this interval on the clock `global_time`, which this model may not start at 0 \
                           and leave alone. Paramata counts from the start of the run; rename the clock to have both agree";
            self.report(Diagnostic::new(Code::DiffersFromTool, span, message));
        }
    }
}

fn sets(script: &Script, clock: usize) -> bool {
    matches!(script, Script::SetClock(own, ..) if *own == clock)
        || script.operands().into_iter().any(|operand| sets(operand, clock))
}
