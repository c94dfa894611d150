//! What a branch does to the graph. Its edits happen at once, so their order does not matter.

use paramata_model::{Attribute, Edit, Update};
use rustc_hash::FxHashMap;

use super::pattern::Setting;
use super::schema::Declared;
use crate::prism::ast;
use crate::prism::graph_ast::{self, Block};
use crate::prism::lower::Lowering;
use crate::prism::lower::typed::{Type, Typed};
use crate::{Code, Diagnostic, Home, Span};

/// A write to an attribute.
struct Write<'a> {
    /// `None` after an error.
    target: Option<(Attribute, Declared)>,
    node: Span,
    /// The attribute as it is written.
    place: Span,
    /// `None` for a reset.
    value: Option<&'a ast::Expr>,
}

/// Where each node and each edge is deleted, by whether it is a node and by its slot.
type Deletions = FxHashMap<(bool, usize), Span>;

impl<'a> Lowering<'a> {
    pub(super) fn initial_graph(&mut self, source: &'a ast::Expr) -> Edit {
        let (outer, mut values) = (self.bound.extent, Vec::new());
        let (created, settings) = self.enter(&[source], true);
        let mut edit = Edit { created: created.unwrap_or_default(), ..Edit::default() };
        self.bound.extent.nodes = 0;
        self.write(
            settings.into_iter().map(Write::from).collect(),
            &Deletions::default(),
            &mut edit,
            &mut values,
        );
        self.bound.leave(outer);
        for (value, span) in values {
            self.require_constant(value, span, Type::Unknown, "an initial value");
        }
        edit
    }

    /// Adds the value of each update to `values`.
    pub(super) fn edit(
        &mut self,
        name: &str,
        source: &'a Block<graph_ast::Edit>,
        values: &mut Vec<Typed>,
    ) -> Edit {
        let matched = self.bound.extent;
        self.bound.extent.is_open |= !source.is_whole;
        let patterns = source.members.iter().filter_map(|it| match it {
            graph_ast::Edit::Create(pattern) => Some(pattern),
            _ => None,
        });
        let patterns: Vec<_> = patterns.collect();
        let (created, settings) = self.enter(&patterns, true);
        let mut edit =
            Edit { name: name.to_owned(), created: created.unwrap_or_default(), ..Edit::default() };
        let (mut writes, mut deletions): (Vec<_>, _) =
            (settings.into_iter().map(Write::from).collect(), Deletions::default());
        for member in &source.members {
            match member {
                graph_ast::Edit::Create(_) => {}
                graph_ast::Edit::Delete(names) => {
                    names.iter().for_each(|name| self.delete(*name, &mut deletions, &mut edit))
                }
                graph_ast::Edit::Update(target, value) => writes.push(self.write_to(target, Some(value))),
                graph_ast::Edit::Reset(clocks) => {
                    writes.extend(clocks.iter().map(|it| self.write_to(it, None)))
                }
            }
        }
        let edges = patterns.iter().flat_map(|it| &it.operands).filter(|it| it.form == ast::ExprKind::Edge);
        for end in edges.flat_map(|edge| [edge.operands[0].span, edge.operands[2].span]) {
            if let Some(slot) = self.bound.slot_of_node(self.text(end)) {
                self.check_kept(slot, end, &deletions, "no edge can be created at it");
            }
        }
        self.bound.extent.nodes = matched.nodes;
        let mut written = Vec::new();
        self.write(writes, &deletions, &mut edit, &mut written);
        values.extend(written.into_iter().map(|(value, _)| value));
        self.bound.leave(matched);
        edit
    }

    fn write_to(&mut self, target: &ast::Expr, value: Option<&'a ast::Expr>) -> Write<'a> {
        Write { target: self.attribute(target), node: target.operands[0].span, place: target.span, value }
    }

    fn delete(&mut self, place: Span, deletions: &mut Deletions, edit: &mut Edit) {
        let (Some(element), name) = (self.element_named(place), self.text(place)) else { return };
        if element.is_created {
            self.error(
                Code::TypeError,
                place,
                format!("`{name}` is created by this step, and only what is matched can be deleted"),
            );
        } else if let Some(first) = deletions.insert((element.is_node, element.slot), place) {
            let twice = Diagnostic::new(Code::DuplicateName, place, format!("`{name}` is deleted twice"));
            self.report(twice.with_related(Home::SameFile, first, "first deleted here"));
        } else if element.is_node {
            edit.deleted_nodes.push(element.slot);
        } else {
            edit.deleted_edges.push(element.slot);
        }
    }

    fn check_kept(&mut self, slot: usize, place: Span, deletions: &Deletions, consequence: &str) {
        let Some(deletion) = deletions.get(&(true, slot)) else { return };
        let message = format!("`{}` is deleted by this step, so {consequence}", self.text(place));
        self.report(Diagnostic::new(Code::TypeError, place, message).with_related(
            Home::SameFile,
            *deletion,
            "deleted here",
        ));
    }

    fn write(
        &mut self,
        mut writes: Vec<Write<'a>>,
        deletions: &Deletions,
        edit: &mut Edit,
        values: &mut Vec<(Typed, Span)>,
    ) {
        self.bound.is_before_step = true;
        writes.sort_by_key(|write| write.place);
        let mut written = FxHashMap::default();
        for Write { target, node, place, value } in writes {
            let Some((target, Declared { ty, .. })) = target else {
                value.map(|value| self.expr(value));
                continue;
            };
            let name = self.excerpt(place);
            self.check_kept(target.slot, node, deletions, "it cannot be changed");
            if let Some(first) = written.insert(target, place) {
                let twice =
                    Diagnostic::new(Code::DuplicateName, place, format!("`{name}` is set twice in one step"));
                self.report(twice.with_related(Home::SameFile, first, "first set here"));
            }
            match (value, ty) {
                (None, Type::Clock) => edit.resets.push(target),
                (None, _) => {
                    let message =
                        format!("only a clock can be reset, but `{name}` is {}; set it with `:=`", ty.noun());
                    self.error(Code::TypeError, place, message);
                }
                (Some(_), Type::Clock) => {
                    let message = format!(
                        "the clock `{name}` cannot be given a value; it starts at 0, and `reset` sets it back"
                    );
                    self.error(Code::TypeError, place, message);
                }
                (Some(source), _) => {
                    let what = format!("the new value of `{name}`");
                    let value = self.expect_counted(source, ty, &what);
                    let value = self.without_clocks_of_nodes(value, source.span, &what);
                    self.shapes_states(&value.uses, source.span);
                    let origin = self.origins.add(place.to(source.span));
                    edit.updates.push(Update { target, value: value.expr.clone(), origin });
                    values.push((value, source.span));
                }
            }
        }
        self.bound.is_before_step = false;
    }
}

impl<'a> From<Setting<'a>> for Write<'a> {
    fn from(Setting { target, node, source }: Setting<'a>) -> Write<'a> {
        Write { target, node, place: source.operands[0].span, value: Some(&source.operands[1]) }
    }
}
