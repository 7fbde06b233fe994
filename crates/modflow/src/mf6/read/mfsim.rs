//! The simulation's name file, `mfsim.nam`.

use super::files::Files;
use super::options::Options;
use super::text::{Line, Text};
use crate::error::Error;

const BLOCKS: &[&str] =
    &["OPTIONS", "TIMING", "MODELS", "EXCHANGES", "SOLUTIONGROUP", "SOLUTION_GROUP", "PACKAGES"];

/// Transport, energy and particle models take their flows from the flow model, and leave it as it is.
const PASSIVE_MODELS: [&str; 3] = ["GWT6", "GWE6", "PRT6"];

/// The files that `mfsim.nam` leads to.
pub(super) struct Simulation {
    pub tdis: Text,
    /// The name file of the first flow model.
    pub flow_model: Text,
}

pub(super) fn read(text: &Text, files: &Files) -> Result<Simulation, Error> {
    let blocks = text.blocks(BLOCKS)?;
    if let Some(block) = blocks.named("PACKAGES").next() {
        return Err(block
            .header
            .expected("the simulation's mfsim.nam, and not a model's name file", 1));
    }
    Options::of(&blocks, &[], files);
    let models = || blocks.lines("MODELS").filter(|line| bears_on_flow(line));
    let model = models().position(|line| line.is("GWF6"));
    for (_, other) in models().enumerate().filter(|&(position, _)| Some(position) != model) {
        let which = if model.is_some() { "a second model" } else { "a model" };
        files.meet(other.obstacle(format_args!("{which} ({})", other.keyword())));
    }
    for exchange in blocks.lines("EXCHANGES").filter(|line| bears_on_flow(line)) {
        let kind = exchange.keyword().replace('6', "");
        files.meet(exchange.obstacle(format_args!("the exchange {kind}")));
    }
    let model = models().find(|line| line.is("GWF6"));
    let model = model.ok_or_else(|| text.missing("a GWF6 model in a MODELS block"))?;
    let timing = blocks
        .lines("TIMING")
        .find(|line| line.is("TDIS6"))
        .ok_or_else(|| text.missing("TDIS6 in a TIMING block"))?;
    Ok(Simulation { tdis: files.text(timing, 1)?, flow_model: files.text(model, 1)? })
}

/// Whether a model, or an exchange such as GWF6-GWT6, can change the flow.
fn bears_on_flow(line: &Line<'_>) -> bool {
    let kind = line.keyword();
    !PASSIVE_MODELS.iter().any(|passive| kind.ends_with(passive))
}
