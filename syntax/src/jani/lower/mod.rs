//! From JANI's JSON to a model and its questions.
//!
//! A part that is malformed is reported, and one that is valid but not computed is refused. Either becomes a
//! broken value, which fits everywhere, so that one cause makes one message.

mod automaton;
mod declare;
mod edge;
mod expr;
mod property;
mod read;
mod reward;
mod schema;
mod system;

use std::sync::Arc;

use paramata_model::{Model, ModelKind, Rational, Rounding};
use rustc_hash::FxHashMap;

use super::Json;
use crate::formalism::{self, Features};
use crate::front_end::Input;
use crate::prism::{ScopeBuilder, Typed};
use crate::{Code, CompiledModel, Diagnostic, Span};
use declare::Slot;
use expr::Frame;
use reward::Earning;

/// An element of the system, which is one instance of an automaton, or `None` for the model as a whole.
type Owner = Option<usize>;

struct Lowering<'a> {
    input: Input<'a>,
    scope: ScopeBuilder<'a>,
    model: Model,
    slots: Vec<Slot>,
    names: FxHashMap<(Owner, &'a str), usize>,
    /// The least and the greatest value of each transient variable whose type has either, by slot.
    transient_bounds: FxHashMap<usize, [Option<Rational>; 2]>,
    functions: FxHashMap<(Owner, &'a str), &'a Json>,
    frame: Frame<'a>,
    /// For each action of the model, what its moves give the transient variables.
    earnings: Vec<Earning>,
    /// Why the model, or the property at hand, is not computed.
    refusal: Option<String>,
    nesting: u32,
    /// The terms read and made so far.
    spent: u64,
}

pub(crate) fn lower<'a>(root: &'a Json, input: Input<'a>) -> CompiledModel {
    let mut lowering = Lowering {
        input,
        scope: ScopeBuilder::new(input),
        model: Model { rounding: Rounding::Tolerant, ..Model::default() },
        slots: Vec::new(),
        names: FxHashMap::default(),
        transient_bounds: FxHashMap::default(),
        functions: FxHashMap::default(),
        frame: Frame::default(),
        earnings: Vec::new(),
        refusal: None,
        nesting: 0,
        spent: 0,
    };
    let Some((header, foreign_type)) = lowering.header(root) else {
        return CompiledModel::unread(std::mem::take(&mut lowering.scope.facts().diagnostics));
    };
    // Other types of model come with keys of their own.
    if !matches!(foreign_type, Some("pomdp" | "popta" | "smg")) {
        lowering.check_model_keys(root);
    }
    let initial = lowering.network(root);
    lowering.offer_names();
    let has_errors = lowering.scope.facts().diagnostics.iter().any(Diagnostic::is_error);
    let refusal = lowering.refusal.take();
    let mut questions = lowering.properties(root);
    if let Some(reason) = &refusal {
        questions.iter_mut().for_each(|question| question.value = Err(reason.clone()));
    }

    let Lowering { mut scope, mut model, slots, .. } = lowering;
    let missing_constants = scope.missing_constants();
    let [probability_parameters, timing_parameters, _] = scope.parameter_uses();
    let branching = model.commands().any(|command| command.branches.len() > 1);
    let features = Features { branching, probability_parameters, timing_parameters, ..Features::default() };
    let obstacle = match () {
        () if has_errors => Some(CompiledModel::HAS_ERRORS.to_owned()),
        () => refusal.or_else(|| {
            let (list, first) = (missing_constants.join("`, `"), missing_constants.first()?);
            Some(format!("a value is needed for `{list}`; give one as in `--const {first}=…`"))
        }),
    };
    if obstacle.is_some() {
        model.modules.clear();
    }
    let mut compiled = scope.into_model(model.kind, initial, &mut model.parameters);
    declare::bound_parameters(&slots, input.bindings, &mut model.parameters);
    // The fixes add comments, which JSON does not have.
    compiled.facts.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.fix = None);
    CompiledModel {
        formalism: foreign_type.map_or_else(|| formalism::name(model.kind, features), str::to_uppercase),
        asks_consistency: probability_parameters && foreign_type.is_none(),
        may_break_invariants: model.modules.iter().any(|module| module.invariant.is_some()),
        model: Arc::new(model),
        obstacle,
        missing_constants,
        header,
        questions,
        ..compiled
    }
}

impl<'a> Lowering<'a> {
    /// The place of the model's type, and the type if it is not analysed.
    fn header(&mut self, root: &'a Json) -> Option<(Span, Option<&'a str>)> {
        let version = self.member(root, "jani-version")?;
        if version.span.of(self.input.text) != "1" {
            self.refuse(version.span, "a version of JANI other than 1");
        }
        let (name, span) = self.name(root, "type")?;
        self.model.kind = match name {
            "dtmc" => ModelKind::Chain,
            "mdp" | "lts" => ModelKind::DecisionProcess,
            // What makes an `sta` more than a `pta` is refused where it stands.
            "pta" | "ta" | "sta" => ModelKind::TimedAutomaton,
            "ctmc" | "ctmdp" | "ma" | "ha" | "pha" | "sha" | "pomdp" | "popta" | "smg" => {
                self.refusal = Some(format!("a model of type `{name}` is not analysed; use Storm or Modest"));
                // This kind has no errors for clocks or for bounds on time.
                self.model.kind = ModelKind::TimedAutomaton;
                return Some((span, Some(name)));
            }
            _ => {
                let message = format!("unknown model type `{name}`; expected `dtmc`, `mdp` or `pta`");
                self.error(Code::UnknownName, span, message);
                return None;
            }
        };
        Some((span, None))
    }

    fn is_timed(&self) -> bool {
        self.model.kind == ModelKind::TimedAutomaton
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> Typed {
        self.scope.report(Diagnostic::new(code, span, message));
        Typed::broken(crate::prism::Type::Unknown)
    }

    /// Notes that `what`, which stands at `span`, is valid but not computed.
    fn refuse(&mut self, span: Span, what: &str) -> Typed {
        self.refusal.get_or_insert_with(|| {
            let line = 1 + self.input.text[..span.start as usize].matches('\n').count();
            format!("{what} (line {line}) is not supported; use Storm or Modest")
        });
        Typed::broken(crate::prism::Type::Unknown)
    }
}
