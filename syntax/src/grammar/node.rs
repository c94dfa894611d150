//! A tree whose nodes all have one type, and whose depth is bounded.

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
    pub operands: Vec<Node<F>>,
    pub span: Span,
    /// At most `MAX_DEPTH` unless the form is `TOO_DEEP`, so walking or dropping a tree fits the stack.
    depth: u32,
}

impl<F: Form> Node<F> {
    pub fn new(form: F, operands: Vec<Node<F>>, span: Span) -> Node<F> {
        match operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0) {
            depth if depth > MAX_DEPTH => Node { form: F::TOO_DEEP, operands: Vec::new(), span, depth },
            depth => Node { form, operands, span, depth },
        }
    }

    pub fn leaf(form: F, span: Span) -> Node<F> {
        Node { form, operands: Vec::new(), span, depth: 0 }
    }

    pub fn absent() -> Node<F> {
        Node::leaf(F::ABSENT, Span::default())
    }

    /// This operand, unless it was left out.
    pub fn present(&self) -> Option<&Node<F>> {
        (self.form != F::ABSENT).then_some(self)
    }

    /// A copy at another place. What was left out has no place.
    pub fn with_spans(&self, change: &impl Fn(Span) -> Span) -> Node<F> {
        let mut form = self.form;
        form.name_mut().into_iter().for_each(|name| *name = change(*name));
        let operands = self.operands.iter().map(|operand| operand.with_spans(change)).collect();
        let span = if self.span == Span::default() { self.span } else { change(self.span) };
        Node { form, operands, span, depth: self.depth }
    }

    /// Adds to a chain of one operator, which stays flat however long it is.
    pub fn extended(mut self, last: Node<F>) -> Node<F> {
        let span = self.span.to(last.span);
        if last.depth >= MAX_DEPTH {
            return Node::new(self.form, vec![self, last], span);
        }
        self.depth = self.depth.max(last.depth + 1);
        self.operands.push(last);
        Node { span, ..self }
    }
}
