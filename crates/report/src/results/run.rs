//! What every result says about the run that made it.

use project::{Anchoring, FitRecord, Project, Provenance, Setting};
use serde::{Deserialize, Serialize};
use supply::Stage;

use crate::text::figures::{DAY, figures};
use crate::text::fit::{fit_caveat, fit_statement};

/// What is needed to repeat a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub(crate) version: String,
    pub(crate) command: String,
    pub(crate) seed: u64,
    pub(crate) set: Vec<String>,
    /// The command's own options that decide its result.
    pub(crate) options: Vec<String>,
    pub(crate) crs: Option<String>,
    pub(crate) inputs: Vec<InputFile>,
    pub(crate) notes: Vec<String>,
    #[serde(skip)]
    pub(crate) name: String,
    #[serde(skip)]
    pub(crate) description: Option<String>,
    #[serde(skip)]
    pub(crate) warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) missing: Vec<String>,
    /// The fit of the model that it ran on, if that was calibrated.
    #[serde(skip)]
    pub(crate) fit: Option<FitRecord>,
    #[serde(skip)]
    pub(crate) anchoring: Option<Anchoring>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputFile {
    pub path: String,
    pub sha256: String,
}

impl Run {
    /// A run of `command` on a project, read with `settings` applied.
    pub fn new(command: &str, project: &Project, settings: &[Setting]) -> Self {
        Self::with_provenance(
            command,
            project,
            settings,
            &project.record,
            project.search.settings.seed,
        )
    }

    /// The same for a run with its own `seed`, which read the files in `provenance`.
    pub fn with_provenance(
        command: &str,
        project: &Project,
        settings: &[Setting],
        provenance: &Provenance,
        seed: u64,
    ) -> Self {
        let input = |input: &project::Input| InputFile {
            path: input.path.display().to_string(),
            sha256: input.sha256.clone(),
        };
        Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            command: command.to_owned(),
            seed,
            set: settings.iter().map(Setting::to_string).collect(),
            options: Vec::new(),
            crs: project
                .model
                .as_ref()
                .and_then(|model| model.frame.crs())
                .map(|crs| crs.name().to_owned()),
            inputs: provenance.inputs.iter().map(input).collect(),
            notes: provenance.notes.clone(),
            name: project.name.clone(),
            description: project.description.clone(),
            warnings: provenance.warnings.clone(),
            missing: Vec::new(),
            fit: project.model.as_ref().and_then(|model| model.fit.clone()),
            anchoring: project.model.as_ref().and_then(|model| model.anchoring.clone()),
        }
    }

    /// With the command's own options, a word each.
    pub fn with_options(self, options: Vec<String>) -> Self {
        Self { options, ..self }
    }

    /// Adds warnings about the results to those about the input.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(warnings);
    }

    /// Marks the result as cut short, unless there are no `parts`. Each reads on from "It lacks".
    #[must_use]
    pub fn lacking(mut self, parts: Vec<String>) -> Self {
        if !parts.is_empty() {
            let warning = format!("the run was stopped early, and lacks {}", parts.join("; "));
            self.warnings.insert(0, warning);
        }
        self.missing.extend(parts);
        self
    }

    /// The parts that the result lacks because the run was cut short.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// What a summary or a page says before its answer, if the run was cut short or the model's
    /// fit is in doubt.
    pub fn caveat(&self) -> Option<String> {
        let unfinished = (!self.missing.is_empty())
            .then(|| format!("This result is unfinished. It lacks {}.", self.missing.join("; ")));
        let caveats = self.fit.as_ref().and_then(fit_caveat).into_iter().chain(unfinished);
        caveats.reduce(|first, second| format!("{first} {second}"))
    }

    /// What they say after it, if the model was calibrated or is anchored.
    pub fn fit_statement(&self) -> Option<String> {
        let anchored = self.anchoring.as_ref().map(|anchoring| {
            let [inflow, outflow] = [anchoring.inflow, anchoring.outflow].map(|it| figures(it * DAY, 3));
            format!(
                "The model is anchored to MODFLOW's heads by fixed corrections of {inflow} m3/d in and \
                 {outflow} m3/d out, so its response to pumping is approximate."
            )
        });
        let statements = self.fit.as_ref().map(fit_statement).into_iter().chain(anchored);
        statements.reduce(|first, second| format!("{first} {second}"))
    }

    /// Without the model's earlier fit and its warnings, for a run that fits it anew.
    #[must_use]
    pub fn without_fit(mut self) -> Self {
        let earlier = self.fit.take().map(|fit| fit.later_warnings()).unwrap_or_default();
        self.warnings.retain(|warning| !earlier.contains(warning));
        self
    }

    /// The project's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Every warning so far.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// What a plan lacks if a stage of the work on it was cut short.
pub(super) fn rest_of(stage: Stage) -> String {
    match stage {
        Stage::Search => "the rest of the search, so the plan is the best so far",
        Stage::TieBreak => "the choice among plans that are equally good",
        Stage::Front => "some or all of the exact trade-off curve",
        Stage::RuleTrial => "the trial of the operating rule over a record, and so its reliability",
        _ => "the rest of the work",
    }
    .to_owned()
}
