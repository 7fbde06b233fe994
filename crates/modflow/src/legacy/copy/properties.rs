//! Carries a project's properties and factors into a model's arrays and lists.

use std::collections::HashSet;
use std::path::PathBuf;

use flow::{Aquifer, Cell};

use super::draft::{Draft, Drafts, as_input, numbers, refusal, starts_with};
use crate::deck::{Array, Deck};
use crate::error::Error;
use crate::legacy::read::trace::{Item, Traced};
use crate::mf6::copy::{Factors, NewArrays};
use crate::mf6::write::text::rows;
use crate::units::Units;

const WHY: &str = "has the project's values";
const INSTEAD: &str = "export the model as MODFLOW 6, or make the change in its own files";
/// Values that differ by a smaller share are the same, but for the conversion of units.
const SAME: f64 = 1e-12;
/// The packages that a factor acts on, by MODFLOW 6's type.
const LISTS: [(&str, &str); 4] =
    [("RIV6", "RIV"), ("DRN6", "DRN"), ("DRN6", "DRT"), ("GHB6", "GHB")];

/// What a project changes in a model.
pub(crate) struct Properties<'a> {
    /// The model's own aquifer, and the project's.
    pub aquifers: [&'a Aquifer; 2],
    /// Its storage and starting heads.
    pub arrays: &'a [NewArrays],
    pub factors: &'a [Factors<'a>],
    pub units: Units,
}

/// How one value of an array changes.
#[derive(Clone, Copy)]
enum Change {
    /// From what the model was found to have, to another value.
    To([f64; 2]),
    Times(f64),
}

impl Change {
    const NONE: Self = Self::Times(1.0);

    fn is_none(self) -> bool {
        match self {
            Self::To([own, new]) => (new - own).abs() <= SAME * own.abs(),
            Self::Times(factor) => !factor.is_finite() || (factor - 1.0).abs() <= SAME,
        }
    }

    /// A ratio keeps whatever the reader made of a value, as it does with THICKSTRT.
    fn of(self, value: f64) -> f64 {
        match self {
            _ if self.is_none() => value,
            Self::To([own, new]) if value > 0.0 && own > 0.0 => value * new / own,
            Self::To([_, new]) => new,
            Self::Times(factor) => value * factor,
        }
    }
}

impl Properties<'_> {
    pub(super) fn apply(&self, drafts: &mut Drafts<'_>) -> Result<(), Error> {
        let (trace, deck) = (drafts.trace, &drafts.trace.deck);
        self.refuse_what_has_no_array(drafts)?;
        // A starting head is also the head of a cell that IBOUND fixes.
        let fixed = deck.lists[0].entries(0).iter().map(|entry| entry.cell).collect();
        for traced in &trace.items {
            if let Item::Array(name, values) = &traced.item {
                self.change_array(drafts, traced, name, values.as_ref(), &fixed)?;
            }
        }
        for (kind, package) in LISTS {
            if let Some((factors, path)) = self.factors(kind).zip(drafts.path(package)) {
                let mut done = HashSet::new();
                let mut lists = trace.items_of(&path);
                lists.try_for_each(|list| scale_list(drafts, list, factors, &mut done))?;
            }
        }
        Ok(())
    }

    fn factors(&self, kind: &str) -> Option<&[f64]> {
        self.factors.iter().find(|factors| factors.kind == kind).map(|factors| factors.by_cell)
    }

    fn refuse_what_has_no_array(&self, drafts: &Drafts<'_>) -> Result<(), Error> {
        let ([own, new], trace) = (self.aquifers, drafts.trace);
        let has_array = |name: &str| {
            let is_named =
                |it: &Traced| matches!(&it.item, Item::Array(own, _) if own.starts_with(name));
            trace.items.iter().any(is_named)
        };
        let reshaped =
            own.active_cells().filter(|&cell| own.anisotropy[cell] != new.anisotropy[cell]);
        let layers: HashSet<usize> = reshaped.map(|cell| own.grid.layer(cell) + 1).collect();
        let is_scaled =
            |kind, package| self.factors(kind).is_some() && drafts.path(package).is_some();
        let is_changed = own != new || self.arrays.iter().any(|arrays| arrays.kind == "STO6");
        let has_parameters = |path: PathBuf| {
            Draft::read(&path).is_ok_and(|draft| {
                draft.all().next().is_some_and(|(_, line)| {
                    starts_with(line, &["PARAMETER"]) && numbers::<2>(line, true).0[1] > 0.0
                })
            })
        };
        let refused = [
            (
                !layers.iter().all(|layer| has_array(&format!("HANI of layer {layer}"))),
                "another anisotropy in a layer that has no array of HANI",
            ),
            (is_changed && drafts.path("HUF2").is_some(), "other properties in HUF"),
            (
                is_scaled("RCH6", "RCH") && drafts.path("RCH").is_some_and(has_parameters),
                "a factor on recharge that parameters define",
            ),
            (is_scaled("UZF6", "UZF"), "a factor on the infiltration of UZF"),
            (
                is_scaled("SFR6", "SFR") || is_scaled("SFR6", "STR"),
                "a factor on the beds of streams",
            ),
            (is_scaled("LAK6", "LAK"), "a factor on the beds of lakes"),
        ];
        refused.into_iter().find(|it| it.0).map_or(Ok(()), |(_, what)| {
            Err(refusal(
                &trace.deck.name_file,
                format_args!("a copy cannot hold {what}; {INSTEAD}"),
            ))
        })
    }

    /// `name` is such as "HK of layer 2". There are no `values` if parameters define them.
    fn change_array(
        &self,
        drafts: &mut Drafts<'_>,
        traced: &Traced,
        name: &str,
        values: Option<&Array>,
        fixed: &HashSet<Cell>,
    ) -> Result<(), Error> {
        let (deck, (kind, place)) =
            (&drafts.trace.deck, name.split_once(" of ").unwrap_or_default());
        let layer = place.strip_prefix("layer ").and_then(|number| number.parse::<usize>().ok());
        // A cross-section has all its layers in one array.
        let count = match values {
            Some(Array::Values(values)) => values.len(),
            _ => deck.dis.plan.cells(),
        };
        let first = layer.map_or(0, |layer| layer - 1) * deck.dis.plan.cells();
        let change = |index: usize| match (kind, first + index) {
            ("RECH", place) => Change::Times(self.factors("RCH6").map_or(1.0, |all| all[place])),
            (_, cell) if layer.is_none() || !self.aquifers[0].contains(cell) => Change::NONE,
            ("STRT", cell) if fixed.contains(&cell) => Change::NONE,
            (_, cell) => self.change(kind, cell, deck).unwrap_or(Change::NONE),
        };
        if (0..count).all(|index| change(index).is_none()) {
            return Ok(());
        }
        let Some(values) = values else {
            let why = format!("a copy cannot change {name}, which parameters define; {INSTEAD}");
            return Err(refusal(&traced.package, why));
        };
        let new: Vec<f64> = (0..count).map(|index| change(index).of(values.at(index))).collect();
        let text = format!("INTERNAL 1 (FREE) -1 {name}\n{}", rows(&new, deck.dis.plan.columns()));
        drafts.replace(traced, text, WHY)
    }

    fn change(&self, kind: &str, cell: Cell, deck: &Deck) -> Option<Change> {
        let both = |value: &dyn Fn(&Aquifer) -> f64| self.aquifers.map(value);
        let ratio = |value: &dyn Fn(&Aquifer) -> f64| {
            let [own, new] = both(value);
            Change::Times(new / own)
        };
        let given = |name: &str, own: &Array| {
            let mut all = self.arrays.iter().flat_map(|arrays| &arrays.arrays);
            all.find(|array| array.0 == name).map(|array| Change::To([own.at(cell), array.1[cell]]))
        };
        let (speed, [own, _]) = (self.units.speed(), self.aquifers);
        let thickness = |cell: Cell| own.top[cell] - own.bottom[cell];
        Some(match kind {
            "HK" | "HY" => Change::To(both(&|it| it.conductivity[cell] / speed)),
            "Tran" => Change::To(both(&|it| {
                it.conductivity[cell] * thickness(cell) / speed / self.units.length
            })),
            "HANI" => Change::To(both(&|it| it.anisotropy[cell])),
            "VK" => Change::To(both(&|it| it.vertical_conductivity(cell) / speed)),
            "VANI" => ratio(&|it| it.conductivity[cell] / it.vertical_conductivity(cell)),
            "VKCB" => ratio(&|it| it.vertical_conductivity(cell)),
            "Vcont" => {
                let (below, bed) = (own.below(cell)?, own.confining_beds.get(cell).unwrap_or(&0.0));
                ratio(&|it| {
                    let upper = (0.5 * thickness(cell) + bed) / it.vertical_conductivity(cell);
                    (upper + 0.5 * thickness(below) / it.vertical_conductivity(below)).recip()
                })
            }
            "SS" | "Sf1" => given("SS", &deck.sto.as_ref()?.ss)?,
            "SY" | "Sf2" => given("SY", &deck.sto.as_ref()?.sy)?,
            "STRT" => given("STRT", &deck.strt)?,
            _ => return None,
        })
    }
}

/// Multiplies the conductance of each entry, which is its fifth value. A file that several lists are
/// read from is `done` once.
fn scale_list(
    drafts: &mut Drafts<'_>,
    traced: &Traced,
    factors: &[f64],
    done: &mut HashSet<PathBuf>,
) -> Result<(), Error> {
    let (trace, Item::List(count @ 1..)) = (drafts.trace, &traced.item) else { return Ok(()) };
    let own = drafts.of(&traced.package)?.within(traced.lines()).next().unwrap_or_default().1;
    let (input, binary) = (as_input(own), || {
        refusal(
            &traced.package,
            format_args!("a copy cannot hold a factor on a binary list; {INSTEAD}"),
        )
    });
    let Some(mut control) = input.next_line() else { return Ok(()) };
    let (path, lines) = if control.takes("OPEN/CLOSE") {
        let path = trace.files.names.find(control.word().unwrap_or_default());
        if control.takes("(BINARY)") {
            return Err(binary());
        } else if !done.insert(path.clone()) {
            return Ok(());
        }
        (path.clone(), 0..drafts.of(&path)?.end())
    } else if let Some(other) = traced.extents.iter().find(|extent| extent.file != traced.package) {
        (other.file.clone(), other.lines.clone().ok_or_else(binary)?)
    } else {
        (traced.package.clone(), traced.lines())
    };
    let draft = drafts.of(&path)?;
    let is_entry = |line: &str| !(starts_with(line, &["SFAC"]) || starts_with(line, &["EXTERNAL"]));
    let entries = draft.within(lines).filter(|(_, line)| is_entry(line)).take(*count);
    for position in Vec::from_iter(entries.map(|it| it.0)) {
        let scaled = |[layer, row, column, level, conductance]: [f64; 5]| {
            let cell = trace.deck.dis.any_cell(&[layer, row, column].map(|number| number as i64));
            let factor = cell.map_or(Change::NONE, |cell| Change::Times(factors[cell]));
            [layer, row, column, level, factor.of(conductance)]
        };
        draft.change_numbers(position, trace.is_free, scaled, WHY);
    }
    Ok(())
}
