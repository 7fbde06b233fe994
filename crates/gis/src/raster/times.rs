//! The times of the bands of a NetCDF variable.

use gdal::{Dataset, Metadata};

/// How the CF conventions' units of time begin, and their length in seconds.
const UNITS: [(&str, f64); 6] = [
    ("sec", 1.0),
    ("min", 60.0),
    ("hour", 3600.0),
    ("day", 86_400.0),
    ("month", 2_629_800.0),
    ("year", 31_557_600.0),
];
/// Steps that differ by more than this factor are uneven. Those of months and dekads are not.
const UNEVEN: f64 = 1.5;

/// A dimension beside the two of the map, along which some bands differ.
struct Dimension {
    name: String,
    /// From each value to the next. They are in seconds if it is time.
    steps: Vec<f64>,
    is_time: bool,
}

fn dimensions(dataset: &Dataset, bands: &[usize]) -> Vec<Dimension> {
    let dimension = |name: &str| {
        let key = format!("NETCDF_DIM_{name}");
        let value = |&band| dataset.rasterband(band).ok()?.metadata_item(&key, "")?.parse().ok();
        let mut values: Vec<f64> = bands.iter().map(value).collect::<Option<_>>()?;
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let unit = dataset.metadata_item(&format!("{name}#units"), "").unwrap_or_default();
        let unit = unit.to_lowercase();
        let time = UNITS.iter().find(|it| unit.starts_with(it.0) && unit.contains(" since "));
        let steps = values.windows(2).map(|it| (it[1] - it[0]) * time.map_or(1.0, |it| it.1));
        let (name, is_time) = (name.to_owned(), time.is_some());
        (values.len() > 1).then(|| Dimension { name, steps: steps.collect(), is_time })
    };
    let names = dataset.metadata_item("NETCDF_DIM_EXTRA", "").unwrap_or_default();
    names.split(['{', ',', '}']).filter_map(dimension).collect()
}

impl Dimension {
    fn is_even(&self) -> bool {
        let least = self.steps.iter().copied().fold(f64::INFINITY, f64::min);
        self.steps.iter().all(|&step| step <= UNEVEN * least)
    }
}

/// The mean number of seconds from one time to the next, if they are evenly spaced.
pub(super) fn step(dataset: &Dataset) -> Option<f64> {
    let all: Vec<usize> = (1..=dataset.raster_count()).collect();
    let time = dimensions(dataset, &all).into_iter().find(|it| it.is_time && it.is_even())?;
    Some(time.steps.iter().sum::<f64>() / time.steps.len() as f64)
}

/// Why the mean of these bands may not be what is meant.
pub(super) fn warning(dataset: &Dataset, bands: &[usize]) -> Option<String> {
    let why = match &dimensions(dataset, bands)[..] {
        [first, second, ..] => format!("differ in both {} and {}", first.name, second.name),
        [only] if only.is_time && !only.is_even() => "are unevenly spaced in time".to_owned(),
        _ => return None,
    };
    Some(format!("its bands {why}, and count equally in the mean; `band` can choose a range"))
}
