//! Versions of a text share the trees of the commands that they [have in common](crate::reuse), and with those what they
//! were [lowered to](super::lower::Replay).

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::ast::{Branch, Command, Expr, ItemKind, Member, ModuleBody};
use super::lower::Replay;
use super::parse::Tree;
use crate::Span;
use crate::reuse::{Known, moved};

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
            let place = |span| moved(span, self.shared.start, self.span.start);
            let shift = |span: &mut Span| *span = place(*span);
            let shift_all = |expr: &mut Expr| expr.change_spans(&place);
            let mut command = self.shared.command.clone();
            command.action.iter_mut().for_each(shift);
            shift_all(&mut command.guard);
            for branch in &mut command.branches {
                shift(&mut branch.span);
                if let Some(weight) = &mut branch.weight {
                    shift(&mut weight.span);
                    weight.upper.iter_mut().chain([&mut weight.lower]).for_each(shift_all);
                }
                for assignment in &mut branch.assignments {
                    [&mut assignment.variable, &mut assignment.span].into_iter().for_each(shift);
                    shift_all(&mut assignment.value);
                }
            }
            command.into()
        })
    }

    pub(super) fn with_replay<T>(&self, work: impl FnOnce(&mut Option<Replay>) -> T) -> T {
        work(&mut self.shared.replay.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The commands of a tree that the next version of its text may reuse.
pub(super) fn commands(tree: &Tree, text: &str) -> Known<Shared> {
    let mut known = Vec::new();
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
    known
}
