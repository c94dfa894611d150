//! A tree whose nodes all have one type, and whose depth is bounded.

use super::operands::Operands;
use crate::Span;
use crate::limits::MAX_DEPTH;

/// The kinds of node of one language.
pub(crate) trait Form: Copy + PartialEq + Send + Sync + 'static {
    /// An optional operand that was left out.
    const ABSENT: Self;
    const TOO_DEEP: Self;

    fn groups_right(self) -> bool;
    /// Whether one node holds all the operands of a row of this operator.
    fn chains(self) -> bool;
    /// The name that it holds, if any.
    fn name_mut(&mut self) -> Option<&mut Span>;
}

#[derive(Clone, Debug)]
pub(crate) struct Node<F> {
    pub form: F,
    pub operands: Operands<Node<F>>,
    pub span: Span,
    /// At most `MAX_DEPTH` unless the form is `TOO_DEEP`, so walking or dropping a tree fits the stack.
    depth: u32,
}

impl<F: Form> Node<F> {
    pub fn new(form: F, operands: Vec<Node<F>>, span: Span) -> Node<F> {
        match operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0) {
            depth if depth > MAX_DEPTH => Node { depth, ..Node::leaf(F::TOO_DEEP, span) },
            depth => Node { form, operands: Operands::Own(operands), span, depth },
        }
    }

    pub fn leaf(form: F, span: Span) -> Node<F> {
        Node { form, operands: Operands::Own(Vec::new()), span, depth: 0 }
    }

    pub fn absent() -> Node<F> {
        Node::leaf(F::ABSENT, Span::default())
    }

    /// This operand, unless it was left out.
    pub fn present(&self) -> Option<&Node<F>> {
        (self.form != F::ABSENT).then_some(self)
    }

    /// The same node, whose clones from now on cost nothing.
    pub fn shared(self) -> Node<F> {
        Node { operands: self.operands.shared(), ..self }
    }

    /// Moves it to another place. What was left out has no place.
    pub fn change_spans(&mut self, change: &impl Fn(Span) -> Span) {
        self.form.name_mut().into_iter().for_each(|name| *name = change(*name));
        self.operands.to_mut().iter_mut().for_each(|operand| operand.change_spans(change));
        if self.span != Span::default() {
            self.span = change(self.span);
        }
    }

    /// Adds to a chain of one operator, which stays flat however long it is.
    pub fn extended(mut self, last: Node<F>) -> Node<F> {
        let span = self.span.to(last.span);
        if last.depth >= MAX_DEPTH {
            return Node::new(self.form, vec![self, last], span);
        }
        self.depth = self.depth.max(last.depth + 1);
        self.operands.to_mut().push(last);
        Node { span, ..self }
    }
}
