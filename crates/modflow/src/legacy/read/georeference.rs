//! Where a grid lies. These programs have no place for that, so other programs leave it in comments.

use super::dis::length_unit;
use super::files::Files;
use super::text::Input;
use crate::deck::{Dis, Placement};
use crate::input::{decode, find_file, fortran_number};

const USGS_FILE: &str = "usgs.model.reference";
/// The EPSG codes of systems in degrees.
const GEOGRAPHIC: std::ops::Range<u32> = 4000..5000;

/// Names and their values.
struct Facts(Vec<(String, String)>);

struct Georeference {
    corner: [f64; 2],
    is_upper_left: bool,
    rotation: f64,
    crs: Option<String>,
}

/// Takes the first origin that is more than a default: FloPy's, the USGS's, or ModelMuse's.
pub(super) fn place(dis: &mut Dis, input: &Input, files: &Files, height: f64) {
    let names = &files.names;
    let flopy = Facts::of(names.input.comments().flat_map(|line| line.split([';', ','])), &[':']);
    let declared = flopy.number(&["lenuni"]).and_then(length_unit);
    if declared.zip(dis.length_unit).is_some_and(|(comment, own)| comment != own) {
        names.input.warn("its comment gives another unit of length than DIS, whose own is used");
    }
    let folders = [names.own_folder(), &names.folder, &names.own_folder().join("..")];
    let path = folders.iter().find_map(|folder| find_file(folder, USGS_FILE));
    let text = path.and_then(|path| files.record.read(&path).ok()).map(decode).unwrap_or_default();
    let usgs = Facts::of(
        text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()),
        &[' ', '\t'],
    );
    let muse = Facts::of(input.comments(), &[':']);

    let is_default = |it: &Georeference| {
        let bottom = if it.is_upper_left { it.corner[1] - height } else { it.corner[1] };
        it.corner == [0.0; 2] || (it.corner[0] == 0.0 && bottom.abs() <= 1e-6 * height)
    };
    for found in
        [flopy, usgs, muse].iter().filter_map(Facts::georeference).filter(|it| !is_default(it))
    {
        let is_geographic = found.crs.as_deref().is_some_and(is_geographic);
        if is_geographic && found.corner[0].abs() <= 360.0 && found.corner[1].abs() <= 90.0 {
            names.input.warn(
                "the model's origin is given in degrees, which cannot place a grid. Its lower left corner is taken as 0, 0",
            );
            continue;
        }
        dis.placement = Placement { lower_left: found.corner, rotation: found.rotation };
        // FloPy used to write degrees wherever it was told no system.
        (dis.is_placed_by_upper_left, dis.crs) =
            (found.is_upper_left, found.crs.filter(|_| !is_geographic));
        return;
    }
}

fn is_geographic(crs: &str) -> bool {
    let code = crs.strip_prefix("EPSG:").and_then(|code| code.parse().ok());
    code.is_some_and(|code| GEOGRAPHIC.contains(&code)) || crs.contains("longlat")
}

impl Facts {
    fn of<'a>(items: impl Iterator<Item = &'a str>, separators: &[char]) -> Self {
        let pairs = items.filter_map(|item| item.split_once(separators));
        Self(
            pairs
                .map(|(name, value)| (name.trim().to_lowercase(), value.trim().to_owned()))
                .collect(),
        )
    }

    fn text(&self, names: &[&str]) -> Option<&str> {
        let is_given = |value: &str| !value.is_empty() && !value.eq_ignore_ascii_case("none");
        names
            .iter()
            .find_map(|name| self.0.iter().find(|it| it.0 == *name && is_given(&it.1)))
            .map(|it| &*it.1)
    }

    fn number(&self, names: &[&str]) -> Option<f64> {
        self.text(names).and_then(number)
    }

    fn georeference(&self) -> Option<Georeference> {
        let pair = |x, y| Some([self.number(&[x])?, self.number(&[y])?]);
        let in_brackets = || {
            let (x, y) =
                self.text(&["lower left corner"])?.trim_matches(['(', ')']).split_once(", ")?;
            Some([number(x)?, number(y)?])
        };
        let lower_left = pair("xll", "yll").or_else(in_brackets);
        let corner = lower_left.or_else(|| pair("xul", "yul"))?;
        let rotation = self
            .number(&["rotation", "grid angle (in degrees counterclockwise)"])
            .unwrap_or_default();
        let crs = self.text(&["crs", "epsg", "espg", "proj4_str", "proj4"]).map(|crs| {
            let code = crs.to_lowercase();
            let code = code.trim_start_matches("+init=").trim_start_matches("epsg:").parse::<u32>();
            code.map_or_else(|_| crs.to_owned(), |code| format!("EPSG:{code}"))
        });
        Some(Georeference { corner, is_upper_left: lower_left.is_none(), rotation, crs })
    }
}

/// ModelMuse writes the decimal mark of its user's language.
fn number(text: &str) -> Option<f64> {
    fortran_number(&text.trim().replace(',', ".")).filter(|number| number.is_finite())
}
