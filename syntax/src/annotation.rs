//! What Paramata reads in comments: `@const`, `@param`, `@check`, `@synthesize` and `@model`. `@expect` needs the
//! properties, so `expected` reads it.
//!
//! A comment is never wrong to the file's own tool, and `@param n the size` may be plain documentation.
//! So an annotation that cannot be read gets a warning, and is ignored.

use crate::bindings::{Binding, parse_values, split_name};
use crate::suggest::near_name;
use crate::{Bindings, Code, Diagnostic, Language, Span};

const KEYWORDS: [&str; 6] = ["@const", "@param", "@check", "@synthesize", "@model", "@expect"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Annotations {
    pub bindings: Bindings,
    /// The name in each `@const` and `@param`.
    pub names: Vec<Span>,
    /// The text of each `@check`.
    pub checks: Vec<Span>,
    /// Each `@synthesize`, with that word.
    pub syntheses: Vec<Span>,
    /// The path in `@model`.
    pub model: Option<Span>,
}

/// Reads the annotations in line comments that start with `marker`.
pub(crate) fn read(
    text: &str,
    comments: &[Span],
    marker: &str,
    language: Language,
    diagnostics: &mut Vec<Diagnostic>,
) -> Annotations {
    let mut annotations = Annotations::default();
    for comment in comments {
        let content = comment.of(text).trim_start_matches(|c| marker.contains(c)).trim();
        if !content.starts_with('@') || content.starts_with("@expect(") || content.starts_with("@expect:") {
            continue;
        }
        let (keyword, argument) =
            content.split_at(content.find(char::is_whitespace).unwrap_or(content.len()));
        let warning =
            |part, message| Diagnostic::new(Code::InvalidAnnotation, Span::of_slice(text, part), message);
        // PAT's examples start with lines such as `//@Model: a protocol`.
        let is_pat_header = language.has_processes() && keyword.ends_with(':');
        if KEYWORDS.contains(&keyword) {
            // A path may hold the marker; elsewhere it starts a remark.
            let remark = argument.find(marker).filter(|_| keyword != "@model").unwrap_or(argument.len());
            if let Err(message) = annotations.add(text, language, keyword, argument[..remark].trim()) {
                diagnostics.push(warning(content, format!("this `{keyword}` is ignored: {message}")));
            }
        } else if let Some(meant) = near_name(keyword, KEYWORDS).filter(|_| !is_pat_header) {
            let unknown = warning(keyword, format!("unknown annotation `{keyword}`"));
            diagnostics.push(unknown.suggesting(Span::of_slice(text, keyword), Some(meant)));
        }
    }
    annotations
}

impl Annotations {
    fn add(&mut self, text: &str, language: Language, keyword: &str, argument: &str) -> Result<(), String> {
        match keyword {
            "@expect" => {}
            "@const" => {
                for (name, value) in parse_values(argument.trim_end_matches(';'))? {
                    self.bind(text, name, Binding::Value(value))?;
                }
            }
            "@param" => {
                let (argument, mut said) = (argument.trim_end_matches(';'), Bindings::default());
                said.add_parameter(argument)?;
                let name = split_name(argument).map_or(argument, |(name, _)| name);
                match said.get(name) {
                    Some(range) => self.bind(text, name, range.clone())?,
                    None => self.names.push(Span::of_slice(text, name)),
                }
                self.bindings = std::mem::take(&mut self.bindings).overridden_by(&said);
            }
            "@check" | "@synthesize" if language.has_processes() => {
                return Err("write `#assert` or `#synthesize`, outside a comment".to_owned());
            }
            "@synthesize" if language.is_imitator() => {
                return Err("write one of IMITATOR's properties, after `@check` or in a file".to_owned());
            }
            "@synthesize" if argument.is_empty() => return Err(crate::prism::SYNTHESIS_FORMS.to_owned()),
            "@synthesize" => {
                self.syntheses.push(Span::of_slice(text, keyword).to(Span::of_slice(text, argument)))
            }
            "@check" if !language.is_model() => {
                return Err("a property file needs no annotation for a property".to_owned());
            }
            "@model" if language.is_model() => return Err("it belongs in a property file".to_owned()),
            "@check" if argument.is_empty() => return Err("expected a property".to_owned()),
            "@check" => self.checks.push(Span::of_slice(text, argument)),
            _ if argument.trim_matches('"').is_empty() => {
                return Err("expected the path of a model".to_owned());
            }
            _ if self.model.is_some() => return Err("an earlier one already names the model".to_owned()),
            _ => self.model = Some(Span::of_slice(text, argument.trim_matches('"'))),
        }
        Ok(())
    }

    fn bind(&mut self, text: &str, name: &str, binding: Binding) -> Result<(), String> {
        if self.bindings.get(name).is_some() {
            return Err(format!("an earlier annotation already gives `{name}` a value or a range"));
        }
        self.bindings.insert(name, binding);
        self.names.push(Span::of_slice(text, name));
        Ok(())
    }
}
