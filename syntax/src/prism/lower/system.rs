//! `system … endsystem`.

use paramata_model::Composition;

use super::Lowering;
use super::module::Instance;
use super::names::Namespace;
use crate::limits::MAX_DEPTH;
use crate::prism::ast::{Item, ItemKind, Process, ProcessKind};
use crate::{Code, Span};

/// The state of a walk from the main system through those that it refers to.
struct Walk<'a> {
    bodies: Vec<Option<&'a Process>>,
    entered: Vec<bool>,
    has_module: Vec<bool>,
    /// Whether nothing was lost to an error.
    complete: bool,
}

impl<'a> Lowering<'a> {
    /// The composition given by the system without a name, or else by the first.
    pub(super) fn composition(
        &mut self,
        items: &'a [Item],
        instances: &[Instance<'a>],
        actions: &mut Vec<String>,
    ) -> Composition {
        let (mut bodies, mut main) = (Vec::new(), None);
        for item in items {
            let ItemKind::System { name, body } = &item.kind else { continue };
            match *name {
                Some(name) => {
                    let signature = format!("system \"{}\"", self.text(name));
                    self.declare_numbered(Namespace::System, self.text(name), name, signature, bodies.len());
                }
                None => _ = main.get_or_insert(bodies.len()),
            }
            bodies.push(body.as_ref());
        }
        self.at_most_one(items, "`system` without a name", |kind| {
            matches!(kind, ItemKind::System { name: None, .. }).then_some(())
        });
        let main = main.unwrap_or(0);
        let Some(&Some(body)) = bodies.get(main) else { return Composition::AllModules };
        let mut walk = Walk {
            entered: vec![false; bodies.len()],
            bodies,
            has_module: vec![false; instances.len()],
            complete: true,
        };
        walk.entered[main] = true;
        let composition = self.process(body, &mut walk, actions, 0);
        let absent =
            instances.iter().zip(&walk.has_module).filter(|(_, has)| !**has).filter_map(|(it, _)| it.name);
        let absent: Vec<&str> = absent.map(|name| self.text(name)).collect();
        if walk.complete && !absent.is_empty() {
            self.error(
                Code::TypeError,
                body.span,
                format!("the system must hold every module, but lacks `{}`", absent.join("`, `")),
            );
        }
        composition
    }

    fn process(
        &mut self,
        source: &'a Process,
        walk: &mut Walk<'a>,
        actions: &mut Vec<String>,
        depth: u32,
    ) -> Composition {
        if depth > MAX_DEPTH || matches!(source.kind, ProcessKind::TooDeep) {
            self.error(
                Code::LimitExceeded,
                source.span,
                format!("this system is nested more than {MAX_DEPTH} levels deep"),
            );
            return walk.lose();
        }
        self.check_grouping(source);
        let mut parts: Vec<_> =
            source.operands.iter().map(|part| self.process(part, walk, actions, depth + 1)).collect();
        let name = self.text(source.span);
        match &source.kind {
            ProcessKind::TooDeep => walk.lose(),
            ProcessKind::Module => {
                let Some(module) = self.resolve_numbered(Namespace::Module, source.span) else {
                    return walk.lose();
                };
                if std::mem::replace(&mut walk.has_module[module], true) {
                    self.error(
                        Code::DuplicateName,
                        source.span,
                        format!("the module `{name}` is in the system twice"),
                    );
                }
                Composition::Module(module)
            }
            ProcessKind::Reference => {
                let Some(system) = self.resolve_numbered(Namespace::System, source.span) else {
                    return walk.lose();
                };
                if std::mem::replace(&mut walk.entered[system], true) {
                    self.error(
                        Code::DuplicateName,
                        source.span,
                        format!("the system `{name}` is used twice, or inside itself"),
                    );
                    return walk.lose();
                }
                match walk.bodies[system] {
                    Some(body) => self.process(body, walk, actions, depth + 1),
                    None => walk.lose(),
                }
            }
            ProcessKind::Synchronised => Composition::Synchronised(parts),
            ProcessKind::Interleaved => Composition::Interleaved(parts),
            ProcessKind::SynchronisedOn(names) => {
                Composition::SynchronisedOn(self.actions(names), Box::new([parts.remove(0), parts.remove(0)]))
            }
            ProcessKind::Hidden(names) => Composition::Hidden(self.actions(names), Box::new(parts.remove(0))),
            ProcessKind::Renamed(pairs) => {
                let old: Vec<Span> = pairs.iter().map(|(old, _)| *old).collect();
                let old = self.actions(&old);
                let new: Vec<usize> = pairs.iter().map(|(_, new)| self.action(*new, *new, actions)).collect();
                Composition::Renamed(old.into_iter().zip(new).collect(), Box::new(parts.remove(0)))
            }
        }
    }

    fn actions(&mut self, names: &[Span]) -> Vec<usize> {
        let mut actions = Vec::new();
        for &name in names {
            let Some(action) = self.resolve_numbered(Namespace::Action, name) else { continue };
            if actions.contains(&action) {
                self.error(
                    Code::DuplicateName,
                    name,
                    format!("the action `{}` is listed twice", self.text(name)),
                );
            }
            actions.push(action);
        }
        actions
    }
}

impl Walk<'_> {
    /// Stands in for a part with an error.
    fn lose(&mut self) -> Composition {
        self.complete = false;
        Composition::Interleaved(Vec::new())
    }
}
