//! A whole model: its declarations first, as they may come in any order, and then their uses.

use std::sync::Arc;

use paramata_model::{BinaryOp, Expr, Initial, Model, ModelKind, Reward, Rounding, VariableType};

use super::command::Commands;
use super::measure::Rewards;
use super::names::{Namespace, Role};
use super::typed::{Type, Typed, Uses};
use super::{Lowering, Scope};
use crate::formalism::{self, Features};
use crate::front_end::Input;
use crate::prism::ast::{self, Item, ItemKind};
use crate::prism::parse::Tree;
use crate::prism::token::Token;
use crate::{Code, CompiledModel, Diagnostic, Home, Severity, Span};

pub(crate) fn model(tree: &Tree, input: Input<'_>) -> CompiledModel {
    let mut lowering = Lowering::new(tree, None, input);
    lowering.is_prisms = true;
    let items = &tree.items[..];
    lowering.declare_definitions(items);
    let declared_type = lowering.at_most_one(items, "model type", |kind| match kind {
        ItemKind::ModelType(keyword) => Some(*keyword),
        _ => None,
    });
    let init = lowering.at_most_one(items, "`init … endinit`", |kind| match kind {
        ItemKind::Init(condition) => Some(condition),
        _ => None,
    });
    let instances = lowering.declare_modules(items);
    let mut model = Model { rounding: Rounding::Tolerant, ..Model::default() };
    let slots = lowering.declare_variables(items, &instances, &mut model);
    model.kind = match declared_type.map(|(keyword, _)| keyword) {
        Some(Token::Dtmc | Token::Probabilistic) => ModelKind::Chain,
        Some(Token::Ctmc | Token::Stochastic) => ModelKind::ContinuousChain,
        Some(Token::Pta | Token::Popta) => ModelKind::TimedAutomaton,
        None if !model.clocks.is_empty() => ModelKind::TimedAutomaton,
        _ => ModelKind::DecisionProcess,
    };
    lowering.lower_definitions();
    lowering.check_annotations();

    let start = lowering.lower_variables(&slots, &instances, init.map(|(_, span)| span), &mut model);
    let initial = lowering.initial_states(init.map(|(condition, _)| condition), start, &mut model);
    let mut commands = Commands::default();
    commands.may_rename_actions = items.iter().any(|item| matches!(item.kind, ItemKind::System { .. }));
    lowering.lower_modules(&instances, &slots, &mut commands, &mut model);
    lowering.refer_from_renamings(items);
    model.composition = lowering.composition(items, &instances, &mut model.actions);
    let rewards = lowering.lower_rewards(items);
    let observes = lowering.check_observables(items);
    lowering.check_model(items, declared_type, &model);

    let missing_constants = lowering.report_missing_constants();
    model.parameters = lowering.parameters(model.kind == ModelKind::TimedAutomaton);
    commands.finish(&lowering, &mut model);
    let [probability_parameters, timing_parameters, unknown_probabilities] = lowering.parameter_uses();
    let features = Features {
        intervals: commands.intervals,
        branching: commands.branching,
        probability_parameters,
        timing_parameters,
        partially_observable: declared_type
            .map_or(observes, |(keyword, _)| matches!(keyword, Token::Pomdp | Token::Popta)),
    };
    let obstacle = match () {
        () if lowering.has_errors() => Some(CompiledModel::HAS_ERRORS.to_owned()),
        () if !missing_constants.is_empty() => Some(give_values(&missing_constants)),
        () if instances.is_empty() => Some("the model has no module; add one".to_owned()),
        () => None,
    };
    let first_name = instances.iter().find_map(|instance| instance.name);
    CompiledModel {
        scope: Scope {
            is_partially_observable: features.partially_observable,
            has_intervals: features.intervals,
            ..lowering.scope(model.kind, initial, rewards)
        },
        declarations: lowering.parameter_declarations(),
        facts: lowering.facts,
        comparisons: lowering.comparisons,
        origins: lowering.origins,
        obstacle,
        missing_constants,
        header: declared_type.map(|(_, span)| span).or(first_name).unwrap_or_default(),
        formalism: formalism::name(model.kind, features),
        asks_consistency: model.kind != ModelKind::ContinuousChain
            && (commands.intervals || probability_parameters || unknown_probabilities),
        model: Arc::new(model),
        ..CompiledModel::default()
    }
}

/// What to do about missing constants.
pub(super) fn give_values(names: &[String]) -> String {
    let (list, first) = (names.join("`, `"), &names[0]);
    format!("a value is needed for `{list}`; give one as in `// @const {first} = …` or `--const {first}=…`")
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_definitions(&mut self, items: &'a [Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Constant(constant) => self.declare_constant(constant, item.span),
                ItemKind::Formula(formula) => {
                    self.declare(
                        Namespace::Value,
                        formula.name,
                        self.excerpt(item.span),
                        (Role::Formula, &formula.value),
                    );
                }
                ItemKind::Label(label) => self.declare_label(label, item.span, Role::Label),
                ItemKind::Observable(observable) => {
                    self.declare_label(observable, item.span, Role::Observable)
                }
                _ => {}
            }
        }
    }

    pub(super) fn declare_label(&mut self, label: &'a ast::Definition, declaration: Span, role: Role) {
        if let name @ ("init" | "deadlock") = self.text(label.name) {
            self.error(Code::DuplicateName, label.name, format!("the label `{name}` is built in"));
        }
        self.declare(Namespace::Label, label.name, self.excerpt(declaration), (role, &label.value));
    }

    /// The first item that `pick` accepts. Any further one is an error.
    pub(super) fn at_most_one<T>(
        &mut self,
        items: &'a [Item],
        what: &str,
        pick: impl Fn(&'a ItemKind) -> Option<T>,
    ) -> Option<(T, Span)> {
        let mut found = items.iter().filter_map(|item| Some((pick(&item.kind)?, item.span)));
        let first = found.next()?;
        for (_, span) in found {
            let repeated =
                Diagnostic::new(Code::SyntaxError, span, format!("a model may have only one {what}"));
            self.report(repeated.with_related(Home::SameFile, first.1, "the first is here"));
        }
        Some(first)
    }

    /// Sets the model's initial states, and gives the condition that holds in them.
    fn initial_states(
        &mut self,
        condition: Option<&'a ast::Expr>,
        start: Vec<i32>,
        model: &mut Model,
    ) -> Typed {
        if let Some(source) = condition {
            let condition = self.expect_counted(source, Type::Bool, "the condition on initial states");
            self.shapes_states(&condition.uses, source.span);
            model.initial = Initial::Satisfying(condition.expr.clone(), self.origins.add(source.span));
            return condition;
        }
        let is_at_start = |(index, value): (usize, &i32)| match model.variables[index].ty {
            VariableType::Bool if *value == 0 => {
                Expr::binary(BinaryOp::Equal, Expr::BoolVariable(index), Expr::FALSE)
            }
            VariableType::Bool => Expr::BoolVariable(index),
            VariableType::Range(..) => {
                Expr::binary(BinaryOp::Equal, Expr::IntVariable(index), Expr::int(*value))
            }
        };
        let clocks = (0..model.clocks.len())
            .map(|clock| Expr::timing(Default::default(), BinaryOp::Equal, Expr::Clock(clock), Expr::int(0)));
        let condition = Expr::all(start.iter().enumerate().map(is_at_start).chain(clocks));
        model.initial = Initial::State(start);
        Typed::of_state(Type::Bool, condition)
    }

    fn lower_rewards(&mut self, items: &'a [Item]) -> Vec<Rewards> {
        let mut all = Vec::new();
        for item in items {
            let ItemKind::Rewards(rewards) = &item.kind else { continue };
            if let Some(name) = rewards.name {
                let signature = format!("rewards \"{}\"", self.text(name));
                self.declare_numbered(Namespace::Rewards, self.text(name), name, signature, all.len());
            }
            let (mut lines, mut parts) = (Vec::new(), Vec::new());
            for reward in &rewards.items {
                if let Some(Some(action)) = reward.action {
                    self.check_rewarded_action(action);
                }
                let guard = self.expect(&reward.guard, Type::Bool, "the condition of a reward");
                self.check_without_clocks(&guard, reward.guard.span, "a reward");
                let mut value = self.expect(&reward.value, Type::Double, "a reward");
                self.prices_reward(&mut value.uses);
                self.forbid_clocks(&value, reward.value.span, "a reward");
                let action = reward.action.map(|name| name.map_or("", |name| self.text(name)).to_owned());
                lines.push(Reward { action, guard: guard.expr.clone(), value: value.expr.clone() });
                parts.extend([guard, value]);
            }
            all.push(Rewards {
                lines,
                whole: Typed { uses: Uses::of(&parts), ..Typed::leaf(Type::Unknown, Expr::TRUE) },
            });
        }
        all
    }

    /// Some of PRISM's engines refuse an action that no command has, and others never give its reward.
    fn check_rewarded_action(&mut self, action: Span) {
        let name = self.text(action);
        if self.names.contains_key(&(Namespace::Action, name)) {
            self.resolve(Namespace::Action, action);
        } else if let Some(unknown) = self.unknown(Namespace::Action, name, action) {
            self.report(Diagnostic { code: Code::UnknownAction, severity: Severity::Warning, ..unknown });
        }
    }

    /// Gives whether anything is declared observable.
    fn check_observables(&mut self, items: &'a [Item]) -> bool {
        for item in items {
            let ItemKind::Observables(names) = &item.kind else { continue };
            for &name in names {
                let (text, value) = (self.text(name), self.resolve(Namespace::Value, name));
                if !value.uses.broken && value.expr.variable().is_none() && value.ty != Type::Clock {
                    self.error(
                        Code::TypeError,
                        name,
                        format!("only variables can be listed as observable, and `{text}` is none"),
                    );
                }
                // Properties may call an observable variable by its name in quotes.
                if let Some(&definition) = self.names.get(&(Namespace::Value, text)) {
                    self.names.entry((Namespace::Label, text)).or_insert(definition);
                }
            }
        }
        items.iter().any(|item| matches!(item.kind, ItemKind::Observables(_) | ItemKind::Observable(_)))
    }
}
