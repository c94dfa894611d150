//! Patterns, the names that they bring into scope, and the expressions that read a graph.

use paramata_model::{Attribute, BinaryOp, Expr, Link, Pattern, Probe, UnaryOp};
use rustc_hash::FxHashMap;

use super::schema::Declared;
use crate::limits::{MAX_MATCHED, MAX_MODEL_SIZE};
use crate::prism::ast::{self, ExprKind, Search};
use crate::prism::lower::Lowering;
use crate::prism::lower::expr::{beyond_states, combine, fold};
use crate::prism::lower::names::Namespace;
use crate::prism::lower::typed::{Meaning, Type, Typed};
use crate::prism::token::Token;
use crate::{Code, Home, Span, SymbolId, SymbolKind};

/// The nodes and edges in scope.
#[derive(Default)]
pub(in crate::prism::lower) struct Bound<'a> {
    names: FxHashMap<&'a str, Element>,
    /// The keys of `names`, from the outermost pattern in.
    order: Vec<&'a str>,
    /// The slots that are taken.
    pub(super) extent: Extent,
    /// Whether the value of an update is being lowered. New nodes are then out of reach, and their slots free.
    pub(super) is_before_step: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub nodes: usize,
    pub edges: usize,
    names: usize,
    /// A syntax error may have hidden some names.
    pub is_open: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    pub is_node: bool,
    pub is_created: bool,
    pub slot: usize,
    /// That of a node, if it is known.
    ty: Option<usize>,
    place: Span,
    symbol: SymbolId,
}

/// `x = value` in a pattern.
pub(super) struct Setting<'a> {
    /// `None` after an error.
    pub target: Option<(Attribute, Declared)>,
    pub node: Span,
    pub source: &'a ast::Expr,
}

impl Bound<'_> {
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub(super) fn slot_of_node(&self, name: &str) -> Option<usize> {
        self.names.get(name).filter(|it| it.is_node).map(|it| it.slot)
    }

    /// Forgets what has come into scope since it had this extent.
    pub(super) fn leave(&mut self, outer: Extent) {
        self.order.drain(outer.names..).for_each(|name| _ = self.names.remove(name));
        self.extent = outer;
    }
}

impl<'a> Lowering<'a> {
    /// Brings the nodes and edges of some patterns into scope, and gives them as one unless they have an error.
    pub(super) fn enter(
        &mut self,
        sources: &[&'a ast::Expr],
        is_created: bool,
    ) -> (Option<Pattern>, Vec<Setting<'a>>) {
        let mut is_sound = sources.iter().all(|source| source.form == ExprKind::Pattern);
        self.bound.extent.is_open |= !is_sound;
        for source in sources.iter().filter(|source| source.form == ExprKind::TooDeep) {
            self.expr(source);
        }
        let elements = |kind| sources.iter().flat_map(|it| &it.operands).filter(move |it| it.form == kind);
        let (mut pattern, mut settings) = (Pattern::default(), Vec::new());
        for node in elements(ExprKind::Node) {
            let [name, ty, rest @ ..] = &node.operands[..] else { continue };
            let (slot, number) =
                (self.bound.extent.nodes, self.resolve_numbered(Namespace::NodeType, ty.span));
            is_sound &= self.bind(name.span, name.span.to(ty.span), (true, is_created, slot), number)
                && number.is_some();
            self.bound.extent.nodes += 1;
            pattern.nodes.push((number.unwrap_or_default(), self.text(name.span).to_owned()));
            for source in rest {
                let declared = number.and_then(|ty| self.declared_attribute(ty, source.operands[0].span));
                let target = declared.map(|it| (Attribute { slot, index: it.index }, it));
                settings.push(Setting { target, node: name.span, source });
            }
        }
        for edge in elements(ExprKind::Edge) {
            let [source, ty, target, name @ ..] = &edge.operands[..] else { continue };
            let link = self.link(source.span, ty.span, target.span);
            let slot = (false, is_created, self.bound.extent.edges);
            is_sound &= name.iter().all(|name| self.bind(name.span, edge.span, slot, None)) && link.is_some();
            self.bound.extent.edges += 1;
            pattern.edges.extend(link);
        }
        (is_sound.then_some(pattern), settings)
    }

    /// Tells whether the name is new.
    fn bind(
        &mut self,
        place: Span,
        whole: Span,
        (is_node, is_created, slot): (bool, bool, usize),
        ty: Option<usize>,
    ) -> bool {
        let (name, signature) = (self.text(place), self.excerpt(whole));
        let symbol = self.facts.symbols.declare(SymbolKind::Local, name, place, signature);
        if let Some(other) = self.bound.names.get(name).map(|other| other.place) {
            self.declared_twice("name", name, place.max(other), (Home::SameFile, place.min(other)));
            return false;
        }
        self.bound.names.insert(name, Element { is_node, is_created, slot, ty, place, symbol });
        self.bound.order.push(name);
        self.bound.extent.names += 1;
        true
    }

    fn link(&mut self, source: Span, ty: Span, target: Span) -> Option<Link> {
        let number = self.resolve_numbered(Namespace::EdgeType, ty);
        let [from, to] = [source, target].map(|end| self.node_named(end));
        let ends = [(from, source), (to, target)].map(|(node, place)| (node.and_then(|it| it.ty), place));
        let fits = self.check_ends((number?, ty), ends);
        Some(Link { source: from?.slot, ty: number?, target: to?.slot }).filter(|_| fits)
    }

    /// The node or edge of this name, or `None` after reporting that there is none.
    pub(super) fn element_named(&mut self, place: Span) -> Option<Element> {
        let name = self.text(place);
        let found = self.bound.names.get(name).copied();
        match found {
            Some(element) => self.refer(place, element.symbol),
            None if self.bound.extent.is_open => {}
            None => {
                let known = std::mem::take(&mut self.bound.order);
                self.report_unknown(place, format!("no pattern here names `{name}`"), known.iter().copied());
                self.bound.order = known;
            }
        }
        found
    }

    /// Like `element_named`. An expression reads the graph before the step, where new nodes are not.
    fn node_named(&mut self, place: Span) -> Option<Element> {
        let (element, name) = (self.element_named(place)?, self.text(place));
        let message = match element {
            Element { is_node: false, .. } => format!("`{name}` is an edge, but a node is needed here"),
            Element { is_created: true, .. } if self.bound.is_before_step => {
                format!("`{name}` is created by this step, but values are read from the graph before it")
            }
            _ => return Some(element),
        };
        self.error(Code::TypeError, place, message);
        None
    }

    /// What `a.x` names, or `None` after reporting an error.
    pub(super) fn attribute(&mut self, source: &ast::Expr) -> Option<(Attribute, Declared)> {
        let node = self.node_named(source.operands[0].span)?;
        let declared = self.declared_attribute(node.ty?, source.operands[1].span)?;
        Some((Attribute { slot: node.slot, index: declared.index }, declared))
    }

    /// An attribute, `exists`, `forall` or `count`.
    pub(in crate::prism::lower) fn probe(&mut self, source: &'a ast::Expr) -> Typed {
        if self.schema.is_none() {
            self.error(Code::TypeError, source.span, "only a model of graph rules has nodes and patterns");
            return Typed::broken(Type::Unknown);
        }
        match source.form {
            ExprKind::Search(search) => self.search(source, search),
            _ => self.attribute(source).map_or(Typed::broken(Type::Unknown), read),
        }
    }

    fn search(&mut self, source: &'a ast::Expr, search: Search) -> Typed {
        let outer = self.bound.extent;
        let (pattern, settings) = self.enter(&[&source.operands[0]], false);
        let mut parts = self.constraints(settings);
        if let Some(condition) = source.operands.get(1) {
            let value = self.expect(condition, Type::Bool, "the condition of a pattern");
            parts.push(match search {
                Search::Exists => value,
                Search::ForAll => combine(Type::Bool, &[value], |mut it| not(it.remove(0))),
                Search::Count => self.without_clocks_of_nodes(value, condition.span, "`count`"),
            });
        }
        self.bound.leave(outer);
        let ty = if search == Search::Count { Type::Int } else { Type::Bool };
        let mut condition = combine(Type::Bool, &parts, Expr::all);
        if search == Search::Count {
            condition = self.without_clocks_of_nodes(condition, source.operands[0].span, "`count`");
        }
        let Some(pattern) =
            pattern.filter(|it| self.is_within_limit(it, &condition, source.operands[0].span))
        else {
            return Typed::broken(ty);
        };
        if condition.expr.contains(&|part| matches!(part, Expr::Measure(_) | Expr::Deadlock)) {
            let reason =
                "the condition of a pattern must speak of one graph, without `P`, `E`, `A` or \"deadlock\"";
            return beyond_states(ty, &[condition], Meaning::Unsupported(reason));
        }
        let size = (pattern.nodes.len() + pattern.edges.len()) as u32;
        let mut value = combine(ty, &[condition], |mut parts| match search {
            Search::Exists => Probe::Exists(pattern, parts.remove(0)).into(),
            Search::ForAll => not(Probe::Exists(pattern, parts.remove(0)).into()),
            Search::Count => Probe::Count(pattern, parts.remove(0)).into(),
        });
        (value.uses.variables, value.uses.matched) = (true, value.uses.matched + size);
        value.uses.size = value.uses.size.saturating_add(size);
        value
    }

    /// Whether a pattern can be matched together with those in a value that is read under it.
    pub(super) fn is_within_limit(&mut self, pattern: &Pattern, inner: &Typed, span: Span) -> bool {
        let fits =
            pattern.nodes.len() + pattern.edges.len() + inner.uses.matched as usize <= MAX_MATCHED as usize;
        if !fits {
            let message =
                format!("with those inside it, this pattern has over {MAX_MATCHED} nodes and edges");
            self.error(Code::LimitExceeded, span, message);
        }
        fits
    }

    /// The settings of a pattern that is matched, as conditions.
    pub(super) fn constraints(&mut self, settings: Vec<Setting<'a>>) -> Vec<Typed> {
        let mut seen = FxHashMap::default();
        let constraint = |Setting { target, source, .. }: Setting<'a>| {
            let (name, value) = (source.operands[0].span, &source.operands[1]);
            let Some(target) = target else {
                return combine(Type::Bool, &[self.expr(value), Typed::broken(Type::Bool)], Expr::all);
            };
            if let Some(first) = seen.insert(target.0, name) {
                self.declared_twice("value of", self.text(name), name, (Home::SameFile, first));
            }
            let (ty, what) = (target.1.ty, format!("the value of `{}`", self.text(name)));
            let sides =
                [read(target), self.expect(value, if ty == Type::Clock { Type::Double } else { ty }, &what)];
            match ty {
                Type::Clock => self.timing(source.span, BinaryOp::Equal, &sides).1,
                _ => fold(Type::Bool, BinaryOp::Equal, &sides),
            }
        };
        settings.into_iter().map(constraint).collect()
    }

    /// A name or a label under a pattern. It means what its text would mean there.
    pub(in crate::prism::lower) fn name_among_elements(&mut self, kind: Token, span: Span) -> Typed {
        let name = self.text(span);
        let is_value = self.names.contains_key(&(Namespace::Value, name))
            || self
                .outer
                .is_some_and(|scope| scope.entries.contains_key(&(Namespace::Value, name.to_owned())));
        if !is_value && let Some(element) = self.bound.names.get(name).copied() {
            self.refer(span, element.symbol);
            let noun = if element.is_node { "a node" } else { "an edge" };
            let message =
                format!("`{name}` is {noun} and no value; different names always match different elements");
            self.error(Code::TypeError, span, message);
            return Typed::broken(Type::Unknown);
        }
        let value = self.leaf(kind, span);
        if value.uses.matched == 0 {
            return value;
        }
        self.total_size += u64::from(value.uses.size);
        if self.total_size > MAX_MODEL_SIZE {
            self.error(
                Code::LimitExceeded,
                span,
                format!("with formulas expanded, the model has over {MAX_MODEL_SIZE} terms"),
            );
            return Typed::broken(value.ty);
        }
        Typed { expr: shifted(&value.expr, self.bound.extent.nodes), ..value }
    }
}

fn read((attribute, declared): (Attribute, Declared)) -> Typed {
    Typed::of_state(declared.ty, Probe::Attribute(attribute).into())
}

fn not(condition: Expr) -> Expr {
    Expr::unary(UnaryOp::Not, condition)
}

/// An expression that was lowered outside any pattern, for a place where this many nodes are in scope.
fn shifted(expr: &Expr, by: usize) -> Expr {
    let moved = |pattern: &Pattern| {
        let link = |it: &Link| Link { source: it.source + by, target: it.target + by, ..*it };
        Pattern { nodes: pattern.nodes.clone(), edges: pattern.edges.iter().map(link).collect() }
    };
    expr.replaced(|leaf| match leaf {
        Expr::Graph(probe) => match &**probe {
            Probe::Attribute(it) => Probe::Attribute(Attribute { slot: it.slot + by, ..*it }).into(),
            Probe::Exists(pattern, condition) => Probe::Exists(moved(pattern), shifted(condition, by)).into(),
            Probe::Count(pattern, condition) => Probe::Count(moved(pattern), shifted(condition, by)).into(),
        },
        _ => leaf.clone(),
    })
}
