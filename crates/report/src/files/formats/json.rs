//! `result.json`.

use std::io::{self, Write};

use project::FitRecord;
use serde::Serialize;
use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter};

use crate::files::output::File;
use crate::results::{Run, SiteResult};
use crate::text::figures::DAY;

/// The version of the file.
const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Envelope<'a, T> {
    format: u32,
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished: Option<bool>,
    missing: &'a [String],
    fit: Option<StatedFit<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchored: Option<StatedAnchoring<'a>>,
    #[serde(flatten)]
    result: &'a T,
    warnings: &'a [String],
    written: &'a [&'a str],
    run: &'a Run,
}

#[derive(Serialize)]
struct StatedAnchoring<'a> {
    correction_in_m3_per_day: f64,
    correction_out_m3_per_day: f64,
    left_out: &'a [String],
}

/// The fit of a calibrated model.
#[derive(Serialize)]
struct StatedFit<'a> {
    observations: usize,
    rmse_m: f64,
    held_out_rmse_m: Option<f64>,
    uncalibrated_rmse_m: Option<f64>,
    poor: Option<&'a str>,
    changed: &'a [&'a str],
    warnings: &'a [String],
}

impl<'a> From<&'a FitRecord> for StatedFit<'a> {
    fn from(fit: &'a FitRecord) -> Self {
        Self {
            observations: fit.observations,
            rmse_m: fit.error,
            held_out_rmse_m: fit.held_out_error,
            uncalibrated_rmse_m: fit.uncalibrated_error,
            poor: fit.poor.as_deref(),
            changed: &fit.changed,
            warnings: &fit.warnings,
        }
    }
}

/// With a line for each value.
pub(crate) fn result_file<'a>(run: &'a Run, result: &'a (impl Serialize + Sync)) -> File<'a> {
    indented_to(usize::MAX, run, Some(run.missing.is_empty()), result)
}

/// The same for the one result that has `finished` among its own fields.
pub(crate) fn site_result_file<'a>(run: &'a Run, result: &'a SiteResult) -> File<'a> {
    indented_to(usize::MAX, run, None, result)
}

/// With a line for each item of the result's lists, which halves a long file and its cost.
pub(crate) fn dense_result_file<'a>(run: &'a Run, result: &'a (impl Serialize + Sync)) -> File<'a> {
    indented_to(2, run, Some(run.missing.is_empty()), result)
}

fn indented_to<'a>(
    deepest: usize,
    run: &'a Run,
    finished: Option<bool>,
    result: &'a (impl Serialize + Sync),
) -> File<'a> {
    File::result(&run.command, move |stream, written| {
        let envelope = Envelope {
            format: FORMAT,
            name: &run.name,
            finished,
            missing: &run.missing,
            fit: run.fit.as_ref().map(StatedFit::from),
            anchored: run.anchoring.as_ref().map(|it| StatedAnchoring {
                correction_in_m3_per_day: it.inflow * DAY,
                correction_out_m3_per_day: it.outflow * DAY,
                left_out: &it.left_out,
            }),
            result,
            warnings: &run.warnings,
            written,
            run,
        };
        let formatter = Indented { pretty: PrettyFormatter::new(), depth: 0, deepest };
        envelope.serialize(&mut serde_json::Serializer::with_formatter(&mut *stream, formatter))?;
        Ok(stream.write_all(b"\n")?)
    })
}

/// Indents the `deepest` outer levels, and writes what is inside them without white space.
struct Indented {
    pretty: PrettyFormatter<'static>,
    depth: usize,
    deepest: usize,
}

/// Hands each method to the formatter of the present depth. `before` and `after` change that depth.
macro_rules! by_depth {
    ($($method:ident($($first:ident)?) $before:literal $after:literal;)*) => {$(
        #[inline]
        fn $method<W: ?Sized + Write>(&mut self, writer: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.depth += $before;
            let is_indented = self.depth <= self.deepest;
            self.depth -= $after;
            if is_indented {
                self.pretty.$method(writer $(, $first)?)
            } else {
                CompactFormatter.$method(writer $(, $first)?)
            }
        }
    )*};
}

impl Formatter for Indented {
    by_depth! {
        begin_array() 1 0;
        begin_array_value(first) 0 0;
        end_array_value() 0 0;
        end_array() 0 1;
        begin_object() 1 0;
        begin_object_key(first) 0 0;
        begin_object_value() 0 0;
        end_object_value() 0 0;
        end_object() 0 1;
    }
}
