//! [Reuse](crate::reuse) for the grammars that build trees of [`Node`]s.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use chumsky::prelude::*;

use super::{Form, Marks, Node};
use crate::parsing::{Lexed, Rule};
use crate::reuse::{IsClosed, Known, Memory, known_part, moved};
use crate::{Language, Span};

/// The nodes that the last version of a text has left, and those that this one will.
pub(crate) struct Nodes<F> {
    known: Known<Part<F>>,
    met: RefCell<Known<Part<F>>>,
}

/// Two copies of a node, each with where its text starts. The last version's tree still holds the first while the next
/// is parsed, but the second is free by then, and can be moved without allocating.
struct Part<F>(Mutex<[(u32, Node<F>); 2]>);

impl<F: Form> Part<F> {
    fn new(start: u32, node: &Node<F>) -> Part<F> {
        Part(Mutex::new([(start, node.clone()), (start, node.clone())]))
    }

    fn starting_at(&self, start: u32) -> Node<F> {
        let mut copies = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if copies[0].0 != start {
            copies.swap(0, 1);
        }
        let (from, node) = &mut copies[0];
        if *from != start {
            node.change_spans(&|span| moved(span, *from, start));
            *from = start;
        }
        node.clone()
    }
}

impl<F: Form> Nodes<F> {
    pub fn parsing<Output>(
        memory: &Memory,
        text: &Arc<str>,
        language: Language,
        parse: impl FnOnce(&Nodes<F>) -> Output,
    ) -> Output {
        memory.parsing(text, language, |known| {
            let nodes = Nodes { met: Vec::with_capacity(known.len()).into(), known };
            let (output, mut met) = (parse(&nodes), nodes.met.into_inner());
            met.sort_by_key(|(span, _)| span.start);
            (output, met)
        })
    }

    /// As `rule`, which must look at nothing before its start. A node from recovery must fail `is_sound`.
    pub fn reused<'src, K: Marks>(
        &'src self,
        lexed: &'src Lexed<'src, K>,
        rule: Rule<'src, K, Node<F>>,
        is_closed: IsClosed<K>,
        is_sound: fn(&Node<F>) -> bool,
    ) -> Rule<'src, K, Node<F>> {
        let old = known_part(lexed, &self.known, is_closed).map(|(span, part)| {
            self.met.borrow_mut().push((*span, part.clone()));
            part.starting_at(span.start)
        });
        let new = rule.map_with(move |mut node, extra| {
            let span: Span = extra.span();
            if is_sound(&node) && is_closed(lexed, lexed.tokens.partition_point(|it| it.1.start < span.end)) {
                node = node.shared();
                self.met.borrow_mut().push((span, Arc::new(Part::new(span.start, &node))));
            }
            node
        });
        old.or(new).boxed()
    }
}
