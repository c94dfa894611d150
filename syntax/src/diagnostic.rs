use crate::editing::Expected;
use crate::{Code, Span};

/// A finding about a range of one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    pub related: Vec<Related>,
    pub fix: Option<Fix>,
    pub(crate) expected: Option<Box<Expected>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

/// Which file a place is in, seen from the file that mentions it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    SameFile,
    /// The model that a property file belongs to.
    Model,
    /// The part with this index of the model's [`Unit`](crate::Unit).
    Included(usize),
}

/// Another place that helps to understand a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub home: Home,
    pub span: Span,
    pub message: String,
}

/// Replacements in the diagnostic's file that remove it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<(Span, String)>,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        }
    }
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        let severity = code.usual_severity();
        Diagnostic {
            code,
            severity,
            span,
            message: message.into(),
            related: Vec::new(),
            fix: None,
            expected: None,
        }
    }

    pub fn with_severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    pub fn with_related(mut self, home: Home, span: Span, message: impl Into<String>) -> Diagnostic {
        self.related.push(Related { home, span, message: message.into() });
        self
    }

    pub fn with_fix(self, title: impl Into<String>, edits: Vec<(Span, String)>) -> Diagnostic {
        Diagnostic { fix: Some(Fix { title: title.into(), edits }), ..self }
    }

    /// Offers `name`, if there is one, in place of the text at `span`.
    pub fn suggesting(mut self, span: Span, name: Option<&str>) -> Diagnostic {
        let Some(name) = name else { return self };
        if !self.message.starts_with(&format!("expected `{name}`, found")) {
            self.message += &format!("; did you mean `{name}`?");
        }
        self.with_fix(format!("Change to `{name}`"), vec![(span, name.to_owned())])
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
