//! What a layout does to each stream, gauge and lake.

use serde::{Deserialize, Serialize};
use siting::{Appraisal, Monitor, Monitored, Reading, YEAR};

/// Of more streams than this, those that have no limit are listed only if they lose such a share of
/// the pumping.
const FEW_STREAMS: usize = 50;
const NOTABLE_SHARE: f64 = 1e-3;

/// The streams, gauges and lakes of a MODFLOW model.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SurfaceWaterResult {
    /// Each named stream. Of very many, those that lose next to nothing are left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub streams: Vec<StreamResult>,
    /// Each of the project's gauges.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gauges: Vec<GaugeResult>,
    /// Each lake.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lakes: Vec<LakeResult>,
}

/// What one stream loses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StreamResult {
    /// Its name in the model or the project.
    pub name: String,
    /// What leaks from it, or no longer reaches it, because of the layout.
    pub depletion_m3_per_year: f64,
    /// The most that the rules allow.
    pub limit_m3_per_year: Option<f64>,
}

/// The flow at one gauge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GaugeResult {
    /// Its name in the project.
    pub name: String,
    /// The number of the reach at whose lower end it stands, from 1.
    pub reach: usize,
    /// With no layout pumping.
    pub baseline_flow_m3_per_year: f64,
    /// With the layout.
    pub flow_m3_per_year: f64,
    /// The least that the rules allow.
    pub min_flow_m3_per_year: Option<f64>,
}

/// The fall of one lake.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LakeResult {
    /// Its name in the model.
    pub name: String,
    /// With no layout pumping.
    pub baseline_stage_m: f64,
    /// How far the layout lowers it.
    pub fall_m: f64,
    /// The most that the rules allow.
    pub limit_m: Option<f64>,
}

impl SurfaceWaterResult {
    pub(super) fn new(monitors: &[Monitor], appraisal: &Appraisal) -> Self {
        let mut result = Self::default();
        let streams =
            monitors.iter().filter(|it| matches!(it.quantity, Monitored::Stream(_))).count();
        let least = if streams > FEW_STREAMS { NOTABLE_SHARE * appraisal.asked() } else { 0.0 };
        for (monitor, &Reading { baseline, fall, .. }) in monitors.iter().zip(&appraisal.readings) {
            let (name, limit) = (|| monitor.name.clone(), monitor.allowed_fall(baseline));
            if let Monitored::Gauge(reach) = monitor.quantity {
                result.gauges.push(GaugeResult {
                    name: name(),
                    reach: reach + 1,
                    baseline_flow_m3_per_year: baseline * YEAR,
                    flow_m3_per_year: (baseline - fall) * YEAR,
                    min_flow_m3_per_year: limit.map(|limit| (baseline - limit) * YEAR),
                });
            } else if let Monitored::Lake(_) = monitor.quantity {
                result.lakes.push(LakeResult {
                    name: name(),
                    baseline_stage_m: baseline,
                    fall_m: fall,
                    limit_m: limit,
                });
            } else if limit.is_some() || fall.abs() >= least {
                result.streams.push(StreamResult {
                    name: name(),
                    depletion_m3_per_year: fall * YEAR,
                    limit_m3_per_year: limit.map(|limit| limit * YEAR),
                });
            }
        }
        result
    }
}
