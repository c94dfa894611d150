//! Constants, and what becomes of those without a value.
//!
//! An undefined constant takes the value that an annotation or option gives it. Failing that it is missing
//! if it shapes the state space or a question, and otherwise a parameter.

use paramata_model::{EvaluationError, Expr, Parameter, ParameterKind, UnaryOp, Value};

use super::Lowering;
use super::names::{Namespace, Progress, Role};
use super::typed::{Type, Typed, Uses};
use crate::bindings::Binding;
use crate::prism::ast::{self, ExprKind};
use crate::prism::token::Token;
use crate::{Code, Diagnostic, Home, MissingConstant, Severity, Sort, Span, ValueHint};

#[derive(Clone, Debug)]
pub(super) struct Undefined {
    pub name: String,
    ty: Type,
    /// Its name and its whole declaration, in the file that declares it.
    place: Span,
    declaration: Span,
    definition: usize,
    binding: Option<Binding>,
    /// How many numbered ones come before it.
    number: usize,
    /// The first place that cannot do without its value.
    needed_at: Option<Span>,
    /// Only properties use it, so it is no parameter of the model.
    is_only_asked: bool,
    in_weight: bool,
    in_reward: bool,
    against_clock: bool,
}

impl Undefined {
    pub fn value(&self) -> Option<&Value> {
        match &self.binding {
            Some(Binding::Value(value)) => Some(value),
            _ => None,
        }
    }

    fn is_missing(&self) -> bool {
        self.value().is_none() && self.needed_at.is_some()
    }

    /// Whether [`Expr::Parameter`] numbers it. A missing constant keeps its number, so that the others do.
    pub fn is_numbered(&self) -> bool {
        self.value().is_none() && self.ty != Type::Bool && !self.is_only_asked
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_constant(&mut self, constant: &'a ast::Constant, declaration: Span) {
        let ty = match constant.ty {
            Token::Double => Type::Double,
            Token::Bool => Type::Bool,
            _ => Type::Int,
        };
        let signature = self.excerpt(declaration);
        match &constant.value {
            Some(value) => {
                _ = self.declare(Namespace::Value, constant.name, signature, (Role::Constant(ty), value))
            }
            None => _ = self.declare_undefined(constant.name, declaration, ty, signature),
        }
    }

    pub(super) fn declare_undefined(
        &mut self,
        place: Span,
        declaration: Span,
        ty: Type,
        signature: String,
    ) -> Typed {
        let name = self.text(place);
        let binding = self.input.bindings.get(name).cloned();
        let whole = |number: &paramata_model::Rational| {
            number
                .numerator()
                .to_i64()
                .and_then(|whole| i32::try_from(whole).ok())
                .filter(|_| number.is_integer())
        };
        let number = self.undefined.last().map_or(0, |last| last.number + usize::from(last.is_numbered()));
        let mut value = match (&binding, ty) {
            (Some(Binding::Value(Value::Bool(truth))), Type::Bool) => {
                Typed::leaf(ty, Expr::Value(Value::Bool(*truth)))
            }
            (None, Type::Bool) => Typed::leaf(ty, Typed::STAND_IN),
            (Some(_), Type::Bool) | (Some(Binding::Value(Value::Bool(_))), _) => {
                let wanted = if ty == Type::Bool { "`true` or `false`" } else { "a number" };
                self.error(
                    Code::TypeError,
                    place,
                    format!("`{name}` is {}, so it must be given {wanted}", ty.noun()),
                );
                Typed::broken(ty)
            }
            // A parameter ranges over the rationals even if declared `int`, so a fraction passes for now.
            (Some(Binding::Value(Value::Real(number))), Type::Int) => Typed::leaf(
                ty,
                Expr::Value(whole(number).map_or_else(|| Value::Real(number.clone()), Value::Int)),
            ),
            (Some(Binding::Value(value)), _) => Typed::leaf(ty, Expr::Value(value.clone())),
            _ => Typed::leaf(ty, Expr::Parameter(number)),
        };
        value.uses.undefined.push(self.undefined.len() as u32);
        let definition = self.declare_value(Namespace::Value, name, place, signature, value.clone());
        if let Some(Binding::Value(value)) = &binding {
            self.note(definition, format!("Given the value {value} for analysis."));
        }
        self.facts.undefined_constants.push(name.to_owned());
        self.undefined.push(Undefined {
            name: name.to_owned(),
            ty,
            place,
            declaration,
            definition,
            binding,
            number,
            needed_at: None,
            is_only_asked: false,
            in_weight: false,
            in_reward: false,
            against_clock: false,
        });
        value
    }

    /// Makes the undefined constant that was declared last no parameter, unless it was given a range.
    pub(super) fn leave_to_properties(&mut self, value: &mut Typed) {
        if let Some(undefined) = self.undefined.last_mut().filter(|it| it.binding.is_none()) {
            (undefined.is_only_asked, value.expr) = (true, Typed::STAND_IN);
        }
    }

    /// Lowers the definition of a constant.
    pub(super) fn constant(&mut self, definition: usize, ty: Type, source: &'a ast::Expr) -> Typed {
        let what = format!("the value of `{}`", self.text(self.definitions[definition].name));
        let mut value = self.expect_constant(source, ty, &what);
        if ty == Type::Double {
            value.expr = Expr::unary(UnaryOp::ToReal, value.expr);
        }
        let digits = |expr: &ast::Expr| matches!(expr.form, ExprKind::Leaf(kind) if kind != Token::Name);
        let is_literal =
            digits(source) || source.form == ExprKind::Prefix(Token::Minus) && digits(&source.operands[0]);
        if let Some(known) = value.expr.approximate_value().filter(|_| !is_literal) {
            let shown = show_value(&known);
            if self.text(source.span).replace(' ', "") != known.to_string() {
                self.note(definition, format!("Its value is {}.", shown.trim_start_matches("= ")));
                self.facts.hints.push(ValueHint { span: source.span, value: shown });
            }
        }
        Typed { ty, ..value }
    }

    /// An expression of this type that reads no variable. If it can be evaluated, it is.
    pub(super) fn expect_constant(&mut self, source: &'a ast::Expr, ty: Type, what: &str) -> Typed {
        let value = self.expect(source, ty, what);
        self.require_constant(value, source.span, ty, what)
    }

    pub(super) fn require_constant(&mut self, value: Typed, span: Span, ty: Type, what: &str) -> Typed {
        if value.uses.variables {
            self.error(
                Code::TypeError,
                span,
                format!("{what} must be constant, but this depends on the state"),
            );
            return Typed::broken(ty);
        }
        match value.expr.evaluate(&[]) {
            Ok(_) | Err(EvaluationError::Symbolic | EvaluationError::IllFormed) => value,
            Err(error) => {
                let code = if matches!(error, EvaluationError::TooLarge | EvaluationError::Imprecise) {
                    Code::LimitExceeded
                } else {
                    Code::ArithmeticError
                };
                self.error(code, span, format!("{what} cannot be computed: {error}"));
                Typed::broken(ty)
            }
        }
    }

    /// Notes that the state space depends on the expression at `span`.
    pub(super) fn shapes_states(&mut self, uses: &Uses, span: Span) {
        self.note_demand(uses, span, false);
        for &index in &uses.timing {
            self.undefined[index as usize].against_clock = true;
        }
        let timing = uses.timing.iter().filter(|index| self.undefined[**index as usize].ty == Type::Bool);
        for index in timing.chain(&uses.undefined).copied().collect::<Vec<_>>() {
            self.need(index, span);
        }
    }

    /// Notes that the expression at `span` is a probability, a rate or a bound of an interval.
    pub(super) fn weighs_branch(&mut self, uses: &Uses, span: Span) {
        self.note_demand(uses, span, true);
        for &index in &uses.undefined {
            match self.undefined[index as usize].ty {
                Type::Bool => self.need(index, span),
                _ => self.undefined[index as usize].in_weight = true,
            }
        }
    }

    /// Takes from the uses of a reward's amount the parameters that it may have: those with a range of their own, or with
    /// that of a probability. Nothing tells the size of any other, so a property with the reward needs its value.
    pub(super) fn prices_reward(&mut self, uses: &mut Uses) {
        uses.undefined.retain(|index| {
            let it = &mut self.undefined[*index as usize];
            let has_range = it.in_weight || matches!(it.binding, Some(Binding::Range(..)));
            it.in_reward = has_range && it.is_numbered() && !it.is_missing() && !it.against_clock;
            !it.in_reward
        });
    }

    fn need(&mut self, index: u32, span: Span) {
        let undefined = &mut self.undefined[index as usize];
        undefined.needed_at.get_or_insert(span);
        if let (Type::Int, Some(Value::Real(number))) = (undefined.ty, undefined.value())
            && (!number.is_integer() || number.abs() > i32::MAX.into())
        {
            let message =
                format!("`{}` must be an integer of 32 bits here, but is given {number}", undefined.name);
            self.error(Code::TypeError, span, message);
        }
    }

    /// Whether any of these undefined constants is missing.
    pub(super) fn any_missing(&self, indices: &[u32]) -> bool {
        indices.iter().any(|index| self.undefined[*index as usize].is_missing())
    }

    /// Reports the constants that the model cannot do without, and gives their names.
    pub(super) fn report_missing_constants(&mut self) -> Vec<String> {
        let missing: Vec<Undefined> = self.undefined.iter().filter(|it| it.is_missing()).cloned().collect();
        for undefined in &missing {
            let needed_at = undefined.needed_at.unwrap_or(undefined.place);
            let diagnostic = self.missing_constant(undefined, undefined.place, None);
            self.report(diagnostic.with_related(Home::SameFile, needed_at, "its value is needed here"));
        }
        missing.into_iter().map(|undefined| undefined.name).collect()
    }

    /// Reports the constants without a value that the property at `span` uses, and gives their names.
    pub(super) fn report_missing_in_property(&mut self, uses: &Uses, span: Span) -> Vec<String> {
        let of_model = self.outer.map_or(0, |scope| scope.undefined.len());
        let mut names = Vec::new();
        // A property may compare clocks with its model's timing parameters, and bound time by them.
        let is_parameter = |index: &u32| {
            let undefined = &self.undefined[*index as usize];
            (*index as usize) < of_model
                && undefined.ty != Type::Bool
                && !undefined.is_only_asked
                && (undefined.against_clock || !undefined.in_weight && !undefined.in_reward)
        };
        let timing: Vec<u32> = uses.timing.iter().copied().filter(|index| !is_parameter(index)).collect();
        for &index in uses.undefined.iter().chain(&timing) {
            self.need(index, span);
            let undefined = self.undefined[index as usize].clone();
            if undefined.value().is_none() {
                let place = if (index as usize) < of_model { span } else { undefined.place };
                let diagnostic = self.missing_constant(&undefined, place, Some(span));
                self.report(diagnostic);
                names.push(undefined.name);
            }
        }
        names
    }

    /// Notes that the model, or else this property, needs a value. The server finds one that works for the fix.
    fn missing_constant(&mut self, undefined: &Undefined, place: Span, property: Option<Span>) -> Diagnostic {
        let sort = match undefined.ty {
            Type::Bool => Sort::Bool,
            Type::Int => Sort::Int,
            _ => Sort::Real,
        };
        let (name, subject) = (&undefined.name, if property.is_some() { "property" } else { "model" });
        self.facts.missing.push(MissingConstant { name: name.clone(), sort, property });
        let message = format!("`{name}` needs a value before the {subject} can be analysed");
        Diagnostic::new(Code::MissingConstant, place, message)
    }

    /// The constants of this file that have a value.
    pub(super) fn constant_values(&self) -> Vec<(String, Value)> {
        let is_open = |name: &str| self.undefined.iter().any(|it| it.name == name && it.value().is_none());
        let names =
            self.names.iter().filter(|((space, name), _)| *space == Namespace::Value && !is_open(name));
        let known = names.filter_map(|((_, name), index)| match &self.definitions[*index].progress {
            Progress::Done(it) if !it.uses.broken => Some(((*name).to_owned(), it.expr.approximate_value()?)),
            _ => None,
        });
        known.collect()
    }

    /// The parameters of the model, in the order of their numbers.
    pub(super) fn parameters(&mut self, timed: bool) -> Vec<Parameter> {
        let mut parameters = Vec::new();
        for undefined in self.undefined.clone().into_iter().filter(Undefined::is_numbered) {
            let is_timing =
                timed && (undefined.against_clock || !undefined.in_weight && !undefined.in_reward);
            let kind = if is_timing { ParameterKind::Timing } else { ParameterKind::Probability };
            // One that is both a time and a probability keeps the narrower range.
            let usual = if undefined.in_weight { ParameterKind::Probability } else { kind };
            let mut parameter = Parameter { kind, ..Parameter::new(&undefined.name, usual) };
            parameter.origin = self.origins.add(undefined.place);
            parameter.declared_role = self.input.bindings.role(&undefined.name);
            if let Some(Binding::Range(low, high)) = &undefined.binding {
                (parameter.low, parameter.high) = (Some(low.clone()), high.clone());
            }
            let note = match undefined.is_missing() {
                true => "It shapes the state space, so analysis needs its value.".to_owned(),
                false => describe_parameter(&parameter),
            };
            self.note(undefined.definition, note);
            parameters.push(parameter);
        }
        parameters
    }

    pub(super) fn parameter_declarations(&self) -> Vec<Span> {
        self.undefined.iter().filter(|it| it.is_numbered()).map(|it| it.declaration).collect()
    }

    /// Whether parameters occur in weights, whether they occur against clocks, and whether a weight has an
    /// undefined `double` in it, be that given a value or not.
    pub(super) fn parameter_uses(&self) -> [bool; 3] {
        let parameters = || self.undefined.iter().filter(|it| it.is_numbered() && !it.is_missing());
        [
            parameters().any(|it| it.in_weight),
            parameters().any(|it| it.against_clock),
            self.undefined.iter().any(|it| it.in_weight && it.ty == Type::Double),
        ]
    }

    /// Checks that each `@const` and `@param` names an undefined constant.
    pub(super) fn check_annotations(&mut self) {
        for &span in self.input.annotated {
            let (name, known) = (self.text(span), self.facts.diagnostics.len());
            let is_declared = !self.resolve(Namespace::Value, span).uses.broken;
            if is_declared && !self.undefined.iter().any(|undefined| undefined.name == name) {
                let message = format!("this annotation is ignored: `{name}` is not an undefined constant");
                self.error(Code::InvalidAnnotation, span, message);
            }
            self.facts.diagnostics[known..]
                .iter_mut()
                .for_each(|diagnostic| diagnostic.severity = Severity::Warning);
        }
    }
}

fn describe_parameter(parameter: &Parameter) -> String {
    let kind = if parameter.kind == ParameterKind::Timing { "timing" } else { "probability" };
    format!("A {kind} parameter in {}.", parameter.show_range())
}

/// `= 8`, or `≈ 0.0153789` where the exact value is too long to read.
fn show_value(value: &Value) -> String {
    const MAX_LENGTH: usize = 14;
    match (value, value.to_string()) {
        (Value::Real(number), exact) if exact.len() > MAX_LENGTH => match number.to_f64() {
            usual if (1e-4..1e9).contains(&usual.abs()) => format!("≈ {}", usual as f32),
            extreme => format!("≈ {extreme:.5e}"),
        },
        (_, exact) => format!("= {exact}"),
    }
}
