//! Commands are the bulk of a large model, and an edit leaves nearly all of them as they were. So the next version of a
//! text shares their trees, and with those what they were [lowered to](super::lower::Replay).

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::ast::{Branch, Command, Expr, ExprKind, ItemKind, Member, ModuleBody};
use super::lower::Replay;
use super::parse::Tree;
use crate::Span;

/// A command at its place in one version of a text.
#[derive(Debug)]
pub(crate) struct Placed {
    pub span: Span,
    shared: Arc<Shared>,
    /// The tree with the spans of this version, if those are others and it was needed.
    moved: OnceLock<Box<Command>>,
}

#[derive(Debug)]
pub(super) struct Shared {
    /// Where it started when it was parsed.
    start: u32,
    command: Command,
    replay: Mutex<Option<Replay>>,
}

/// The last version of a file that was parsed, and its commands. No result depends on it.
#[derive(Clone, Debug, Default)]
pub struct Memory(Arc<Mutex<(Arc<str>, Known)>>);

/// Commands without a syntax error, in order.
pub(super) type Known = Vec<(Span, Arc<Shared>)>;

impl Placed {
    pub(super) fn new(command: Command, span: Span) -> Placed {
        Placed::again(&(span, Arc::new(Shared { start: span.start, command, replay: Mutex::default() })))
    }

    pub(super) fn again((span, shared): &(Span, Arc<Shared>)) -> Placed {
        Placed { span: *span, shared: shared.clone(), moved: OnceLock::new() }
    }

    pub fn action(&self) -> Option<Span> {
        self.shared.command.action.map(|name| moved(name, self.shared.start, self.span.start))
    }

    /// Their spans may be those of an earlier version.
    pub fn branches(&self) -> &[Branch] {
        &self.shared.command.branches
    }

    pub fn command(&self) -> &Command {
        if self.span.start == self.shared.start {
            return &self.shared.command;
        }
        self.moved.get_or_init(|| {
            let shift = |span: &mut Span| *span = moved(*span, self.shared.start, self.span.start);
            let mut command = self.shared.command.clone();
            command.action.iter_mut().for_each(shift);
            shift_all(&mut command.guard, &shift);
            for branch in &mut command.branches {
                shift(&mut branch.span);
                if let Some(weight) = &mut branch.weight {
                    shift(&mut weight.span);
                    weight.upper.iter_mut().chain([&mut weight.lower]).for_each(|it| shift_all(it, &shift));
                }
                for assignment in &mut branch.assignments {
                    [&mut assignment.variable, &mut assignment.span].into_iter().for_each(shift);
                    shift_all(&mut assignment.value, &shift);
                }
            }
            command.into()
        })
    }

    pub(super) fn with_replay<T>(&self, work: impl FnOnce(&mut Option<Replay>) -> T) -> T {
        work(&mut self.shared.replay.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

fn shift_all(expr: &mut Expr, shift: &impl Fn(&mut Span)) {
    shift(&mut expr.span);
    if let ExprKind::Call(name) = &mut expr.form {
        shift(name);
    }
    expr.operands.iter_mut().for_each(|operand| shift_all(operand, shift));
}

/// A span that lies after the offset `from`, once that has become `to`.
pub(super) fn moved(span: Span, from: u32, to: u32) -> Span {
    Span { start: span.start - from + to, end: span.end - from + to }
}

impl Memory {
    /// Runs `parse` with the commands that a text has kept before and after what changed, and remembers the result.
    pub(super) fn parsing(&self, text: &Arc<str>, parse: impl FnOnce(Known) -> Tree) -> Tree {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (old, mut known) = std::mem::take(&mut *last);
        let head = old.bytes().zip(text.bytes()).take_while(|(a, b)| a == b).count();
        let tails = old.as_bytes()[head..].iter().rev().zip(text.as_bytes()[head..].iter().rev());
        let tail = tails.take_while(|(a, b)| a == b).count();
        let (from, to) = ((old.len() - tail) as u32, (text.len() - tail) as u32);
        known.retain(|(span, _)| span.end as usize <= head || span.start >= from);
        known.iter_mut().filter(|it| it.0.start >= from).for_each(|(span, _)| *span = moved(*span, from, to));

        let (mut known, tree) = (Vec::with_capacity(known.len()), parse(known));
        for item in &tree.items {
            let ItemKind::Module(module) = &item.kind else { continue };
            let ModuleBody::Members(members) = &module.body else { continue };
            for member in members {
                // What follows a command has no say in how it is read only if it ends properly.
                if let Member::Command(Placed { span, shared, .. }) = member
                    && !shared.command.branches.is_empty()
                    && span.of(text).ends_with(';')
                {
                    known.push((*span, shared.clone()));
                }
            }
        }
        *last = (text.clone(), known);
        tree
    }
}
