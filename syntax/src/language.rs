use std::path::Path;

use crate::front_end::FrontEnd;
use crate::{imitator, jani, pat, pimc, prism};

/// The kinds of file that Paramata reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    Prism,
    PrismProperties,
    Pimc,
    /// PAT's CSP#.
    Csp,
    /// PAT's timed processes.
    Rts,
    Jani,
    /// Rules that rewrite a graph.
    Ptgts,
    Imitator,
    ImitatorProperty,
}

/// A language, its id in editors, its extensions, and its front end.
type Row = (Language, &'static str, &'static [&'static str], &'static dyn FrontEnd);

static LANGUAGES: &[Row] = &[
    (Language::Prism, "prism", &["prism", "pm", "nm", "sm"], &prism::Models),
    (Language::PrismProperties, "prism-properties", &["props", "pctl", "csl", "prctl"], &prism::Properties),
    (Language::Pimc, "pimc", &["pimc"], &pimc::Pimc),
    (Language::Csp, "pat-csp", &["csp"], &pat::Pat),
    (Language::Rts, "pat-rts", &["rts"], &pat::Pat),
    (Language::Jani, "jani", &["jani"], &jani::Jani),
    (Language::Ptgts, "ptgts", &["ptgts"], &prism::GraphRules),
    (Language::Imitator, "imitator", &["imi"], &imitator::Imitator),
    (Language::ImitatorProperty, "imitator-property", &["imiprop"], &imitator::Imitator),
];

/// Extensions that Perl, MSBuild, citation styles and FDR use too.
const SHARED_EXTENSIONS: &[&str] = &["pm", "props", "csl", "csp"];

impl Language {
    /// The language that a file's extension stands for, in any case.
    pub fn of_path(path: &Path) -> Option<Language> {
        LANGUAGES.iter().find(|(_, _, extensions, _)| has_extension(path, extensions)).map(|row| row.0)
    }

    /// The language that editors know by this id.
    pub fn of_id(id: &str) -> Option<Language> {
        let ours = LANGUAGES.iter().map(|row| row.0).find(|language| language.id() == id);
        // Other plugins name IMITATOR's languages after their extensions.
        ours.or(match id {
            "imi" => Some(Language::Imitator),
            "imiprop" => Some(Language::ImitatorProperty),
            _ => None,
        })
    }

    pub fn id(self) -> &'static str {
        self.row().1
    }

    pub(crate) fn front_end(self) -> &'static dyn FrontEnd {
        self.row().3
    }

    fn row(self) -> &'static Row {
        LANGUAGES.iter().find(|row| row.0 == self).expect("each language has a row")
    }

    /// Every extension that stands for a language.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        LANGUAGES.iter().flat_map(|(_, _, extensions, _)| extensions.iter().copied())
    }

    /// Whether its files hold models, as opposed to properties of models.
    pub fn is_model(self) -> bool {
        !matches!(self, Language::PrismProperties | Language::ImitatorProperty)
    }

    /// The language of the property files that go with its models. JANI and processes have their properties inside.
    pub fn property_language(self) -> Option<Language> {
        match self {
            Language::Prism | Language::Pimc | Language::Ptgts => Some(Language::PrismProperties),
            Language::Imitator => Some(Language::ImitatorProperty),
            _ => None,
        }
    }

    /// Whether it is IMITATOR's language of models or of properties.
    pub fn is_imitator(self) -> bool {
        matches!(self, Language::Imitator | Language::ImitatorProperty)
    }

    /// Whether its models are processes, which hold their own questions and take no property files.
    pub fn has_processes(self) -> bool {
        matches!(self, Language::Csp | Language::Rts)
    }

    /// The tools that read its models too.
    pub fn other_tools(self) -> Option<&'static str> {
        self.front_end().other_tools()
    }

    /// Whether its files may include others.
    pub fn has_includes(self) -> bool {
        self.is_model() && self.front_end().includes().is_some()
    }

    /// Whether other tools use this extension too, so that only the text tells whose file it is.
    pub fn has_shared_extension(path: &Path) -> bool {
        has_extension(path, SHARED_EXTENSIONS)
    }

    /// Whether a text under a shared extension is Perl, XML or FDR's, and not this language.
    pub fn is_foreign(self, text: &str) -> bool {
        let lines = text
            .split(['\n', '\r'])
            .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'));
        let code: Vec<&str> = lines.filter(|line| !line.is_empty() && !line.starts_with("//")).collect();
        !code.is_empty() && self.front_end().is_foreign(&code)
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}
