//! What the user has set.

use std::collections::HashMap;
use std::time::Duration;

use paramata_engine::Options;
use paramata_engine::model::Budget;
use paramata_project::pipeline::{Hint, Report, method_named};
use paramata_syntax::{Code, Severity};
use serde_json::Value;

/// The budget and the options of each task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    pub timeout: Duration,
    memory_bytes: usize,
    pub options: Options,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { timeout: Duration::from_secs(10), memory_bytes: 1024 << 20, options: Options::default() }
    }
}

impl Settings {
    /// Reads the `paramata` section, or an object that holds it. What is absent or makes no sense keeps its default.
    pub fn read(settings: &Value) -> Settings {
        let analysis = &settings.get("paramata").unwrap_or(settings)["analysis"];
        let positive = |name: &str| analysis[name].as_f64().filter(|number| *number > 0.0);
        let default = Settings::default();
        let mut options = default.options;
        options.coverage = positive("coverage").filter(|share| *share <= 1.0).unwrap_or(options.coverage);
        options.method = analysis["method"].as_str().and_then(method_named).unwrap_or(options.method);
        Settings {
            options,
            timeout: positive("timeout")
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
                .unwrap_or(default.timeout),
            memory_bytes: positive("memory")
                .map_or(default.memory_bytes, |mebibytes| (mebibytes * f64::from(1 << 20)) as usize),
        }
    }

    /// For a task that was asked to run longer so many times: ten times the time and twice the memory for each, and
    /// no early end to the search for faults.
    pub fn extended(mut self, times: u32) -> Settings {
        self.options.seeks_all_faults |= times > 0;
        Settings {
            timeout: self.timeout.saturating_mul(10u32.saturating_pow(times)),
            memory_bytes: self.memory_bytes.saturating_mul(2usize.saturating_pow(times)),
            ..self
        }
    }

    /// A budget whose time starts now.
    pub fn budget(self) -> Budget {
        Budget::unlimited().with_time(self.timeout).with_memory(self.memory_bytes)
    }
}

/// What is shown of the results. Changing it needs no new analysis.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Display {
    pub shows_answers: bool,
    pub shows_details: bool,
    pub shows_lenses: bool,
    /// The characters to which a hint is shortened.
    pub hint_length: usize,
    /// `None` turns a code off.
    severities: HashMap<Code, Option<Severity>>,
}

impl Display {
    /// Like [`Settings::read`].
    pub fn read(settings: &Value) -> Display {
        let section = settings.get("paramata").unwrap_or(settings);
        let severity = |code: &Code| {
            let name = section["diagnostics"]["severity"][code.name()].as_str()?;
            let all = [Severity::Error, Severity::Warning, Severity::Information, Severity::Hint];
            let chosen = all.into_iter().find(|it| it.name() == name);
            (chosen.is_some() || name == "off").then_some((*code, chosen))
        };
        Display {
            shows_answers: section["hints"]["answers"] != false,
            shows_details: section["hints"]["details"] != false,
            shows_lenses: section["lenses"]["enabled"] != false,
            hint_length: match section["hints"]["length"].as_u64() {
                None => 64,
                Some(0) => usize::MAX,
                Some(length) => length as usize,
            },
            severities: Code::ALL.iter().filter_map(severity).collect(),
        }
    }

    /// Gives diagnostics the user's severities, and drops those that are turned off.
    pub fn apply(&self, report: &mut Report) {
        report.diagnostics.retain_mut(|it| {
            let chosen = self.severities.get(&it.item.code).copied().unwrap_or(Some(it.item.severity));
            chosen.inspect(|severity| it.item.severity = *severity).is_some()
        });
    }

    pub fn shows(&self, hint: &Hint) -> bool {
        if hint.is_answer() { self.shows_answers } else { self.shows_details }
    }
}
