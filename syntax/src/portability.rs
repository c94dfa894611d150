//! Diagnostics for text that we read and its language's own tool does not.

use crate::{Code, Diagnostic, Severity, Span};

/// A tool whose language we read.
#[derive(Clone, Copy)]
pub(crate) enum Tool {
    Prism,
    Imitator,
    Pat,
    /// The tools that follow JANI's specification.
    Jani,
}

impl Tool {
    /// `what` names the form, and goes on to say what to write instead.
    pub fn refuses(self, span: Span, what: impl std::fmt::Display) -> Diagnostic {
        let opening = match self {
            Tool::Prism => "PRISM refuses",
            Tool::Imitator => "IMITATOR 3.4 refuses",
            Tool::Pat => "PAT's manual does not allow",
            Tool::Jani => "JANI's specification does not allow",
        };
        Diagnostic::new(Code::NotPortable, span, format!("{opening} {what}"))
    }

    /// For a form that we add on purpose.
    pub fn lacks(self, span: Span, what: &str) -> Diagnostic {
        self.refuses(span, format!("{what}, which Paramata adds")).with_severity(Severity::Hint)
    }
}

/// The usual rewrites.
impl Diagnostic {
    /// Offers this text in place of what is marked.
    pub(crate) fn replacing(self, text: &str) -> Diagnostic {
        let title = if text.is_empty() { "Remove it".to_owned() } else { format!("Change to `{text}`") };
        let edit = (self.span, text.to_owned());
        self.with_fix(title, vec![edit])
    }

    pub(crate) fn enclosing(self, span: Span) -> Diagnostic {
        self.wrapping("Add parentheses", "(", span)
    }

    /// Offers `opening` before a span, and a closing parenthesis after it.
    pub(crate) fn wrapping(self, title: &str, opening: &str, span: Span) -> Diagnostic {
        let edits = vec![(Span::at(span.start), opening.to_owned()), (Span::at(span.end), ")".to_owned())];
        self.with_fix(title, edits)
    }

    /// Offers to remove the first and the last character of what is marked.
    pub(crate) fn unwrapping(self) -> Diagnostic {
        let Span { start, end } = self.span;
        let marks = [Span { start, end: start + 1 }, Span { start: end - 1, end }];
        self.with_fix("Remove the parentheses", marks.map(|mark| (mark, String::new())).into())
    }
}
