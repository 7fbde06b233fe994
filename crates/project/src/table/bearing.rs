//! Whether a column that is not read bears on the meaning of those that are.

use std::collections::HashSet;
use std::sync::LazyLock;

use serde_json::Value;

use super::header::{Name, bracketed_unit};
use super::read::Table;
use super::row::{Content, Row};
use super::unread::Quantity;
use crate::spatial::places::COORDINATES;
use crate::values::text::{folded, is_among, listed, quoted, words};
use crate::values::units::{Dimension, FLOW, LENGTH, vertical_datum};

/// A `where` with more values than this is no help in a message.
const MOST_OFFERED_VALUES: usize = 12;

/// Words of headers, and below them words of cells.
const STATUS: &str = "status active enabled inuse operational operating include included valid \
                      وضعیت فعال";
const REVERSED_STATUS: &str = "inactive abandoned disabled exclude excluded ignore omit closed \
                               plugged deleted rejected decommissioned";
const QUALIFIER: &str = "qualifier qualifiers flag flags qc qa qflag censored censor cd approval";
const OF_ANY_VALUE: &str = "remark quality data result value measure measurement reading lab code \
                            codes indicator";
const MULTIPLIER: &str = "factor count nwells numberofwells noofwells wellcount share utilisation \
                          utilization dutycycle";
const VARIETY: &str = "parameter characteristic characteristicname analyte determinand variable \
                       element parm scenario layout aquifer layer direction plan variant";
const REMARK: &str = "remark remarks note notes comment comments condition state type use purpose \
                      quality توضیحات";
const WHEN: &str = "year yr date month season quarter";
const AREA: &str = "zone region district subbasin catchment";
/// A rate that is not what is pumped, or that a result repeats.
const OTHER_RATE: &str = "min max minimum maximum capacity limit delivered";

const NO: &str = "no n false f 0 خیر";
const YES: &str = "yes y true t 1 x بله";
const NOT_IN_USE: &str = "inactive abandoned plugged destroyed closed decommissioned disused unused \
                          sealed capped collapsed retired revoked expired cancelled proposed planned \
                          standby rejected suspect unreliable erroneous questionable injection \
                          inj abandonado abandonné stillgelegt متروکه غیرفعال مسدود";
const NOT_PUMPED: &str = "recharge monitoring observation piezometer";
/// These say as much in a column of states, but not in a remark.
const OFF: &str = "off dry not out idle pumping pumped flowing obstructed nonstatic bad poor";
const SOUND: &str =
    "a approved accepted good ok valid final checked verified static none 0 no n false";

pub(super) fn says_not_in_use(text: &str) -> bool {
    words(text).any(|word| is_among(NOT_IN_USE, &word)) || folded(text).contains("notinuse")
}

impl Table {
    /// How a column bears on what was read, and the remedy.
    pub(super) fn bearing(&self, column: usize, read: &[Quantity]) -> Option<String> {
        let header = &self.headers[column];
        let says =
            |list| is_among(list, &folded(header)) || words(header).any(|it| is_among(list, &it));
        let is = |list, text: &str| is_among(list, &folded(text));
        let is_off = |text: &str| says_not_in_use(text) || words(text).any(|it| is_among(OFF, &it));
        let is_number = |text: &str| Content::from_text(text).number();
        let has_rate = read.iter().any(|it| it.is(FLOW));
        // To leave out a row of a pumping record would let the one before it hold on.
        let is_record = has_rate
            && self.history.uses_dates.get()
            && self.rows.iter().all(|row| row.averaged.is_empty());
        let stopped_rows = |is_marked: &dyn Fn(&str) -> bool| {
            let stop = if is_record { "; to stop a well, give it a rate of 0" } else { "" };
            Some(self.marked_rows(column, is_marked)? + stop)
        };
        if says(REVERSED_STATUS) {
            stopped_rows(&|text| !text.is_empty() && !is(NO, text))
        } else if says(STATUS) || folded(header) == "used" {
            let marked = stopped_rows(&|text| is(NO, text) || is_off(text));
            let is_on =
                |text: &str| text.is_empty() || [YES, SOUND, STATUS].iter().any(|it| is(it, text));
            let values = self.distinct(column);
            let is_mixed = values.len() > 1 && !values.iter().all(|it| is_on(it));
            // Agencies leave a sound reading blank, and give the others a letter.
            let mixed =
                || self.mixed_rows(column).or_else(|| self.marked_rows(column, &|it| !is_on(it)));
            marked.or_else(|| is_mixed.then(mixed)?)
        } else if read.is_empty() {
            None
        } else if says("datum") {
            let is_vertical = says("vertical vert alt altitude elevation elev level lev");
            read.iter().any(|it| it.is(LENGTH)).then(|| self.mixed_datums(column, is_vertical))?
        } else if says(QUALIFIER) && qualifies(header, read) {
            self.marked_rows(column, &|text| !text.is_empty() && !is(SOUND, text))
        } else if let Some(whole) = neutral_multiplier(&says, has_rate) {
            let row = self.rows.iter().find(|row| {
                let text = row.cell(column).text();
                is_number(text.trim_end_matches('%'))
                    .is_some_and(|it| it != whole && text != "100%")
            })?;
            let (value, label) = (row.cell(column).text(), self.label(row));
            Some(format!(
                "though it is {value} in {label}; if it scales the values, apply it to them"
            ))
        } else if let Some((unit, used)) =
            read.iter().find_map(|it| Some((self.stray_unit(column, it.unit.as_ref()?)?, it)))
        {
            let used = quoted(&used.header);
            Some(format!("but says {unit}; if that is the unit of {used}, call the column `unit`"))
        } else if has_rate
            && says(WHEN)
            && !self.history.uses_dates.get()
            && let Some(pooled) = self.pooled_by(&[column])
        {
            Some(format!("and the place of {} {}", self.label(pooled.row), pooled.message))
        } else if folded(header) == "per"
            || says(AREA) && !self.has_places()
            || says(VARIETY) && !says("thickness top base bottom depth")
        {
            self.mixed_rows(column)
        } else if says(REMARK) {
            let is_kind = has_rate && says("type use purpose");
            let is_other = |text: &str| is_kind && words(text).any(|it| is_among(NOT_PUMPED, &it));
            let has_heads = read.iter().any(|it| Name(&it.names).canonical() == "head");
            let is_disturbed = |text: &str| has_heads && is(OFF, text);
            self.marked_rows(column, &|it| says_not_in_use(it) || is_other(it) || is_disturbed(it))
        } else if let Some(rate) = read.iter().find(|it| it.has_rival(header) && !says(OTHER_RATE))
        {
            let remedy =
                self.source.remedy_for("columns", Name(&rate.names).canonical(), &**header);
            let used = quoted(&rate.header);
            Some(format!("and only {used} was; to read it in place of that, {remedy}"))
        } else {
            self.rows
                .iter()
                .any(|row| is_state(row.cell(column).words()))
                .then(|| stopped_rows(&is_state))?
        }
    }

    fn has_places(&self) -> bool {
        self.source.is_vector()
            || self.name_column.is_some()
            || COORDINATES.iter().any(|&name| self.has(name))
    }

    fn marked_rows(&self, column: usize, is_marked: &dyn Fn(&str) -> bool) -> Option<String> {
        let (marks, others): (Vec<_>, Vec<_>) =
            self.distinct(column).into_iter().partition(|text| is_marked(text));
        // A plan is meant to hold nothing but such wells.
        if others.is_empty() && marks.iter().all(|it| is_among("proposed planned", &folded(it))) {
            return None;
        }
        let shown = listed(marks.iter().map(|mark| quoted(mark)));
        let marks: HashSet<String> = marks.into_iter().collect();
        let rows: Vec<&Row> =
            self.file_rows().filter(|row| marks.contains(&row.cell(column).text())).collect();
        let remedy = if (1..=MOST_OFFERED_VALUES).contains(&others.len()) {
            self.selection_of(column, others.into())
        } else {
            "remove them".to_owned()
        };
        (!rows.is_empty()).then(|| {
            let rows = self.labels(&rows);
            format!("so rows with {shown} in it count like any other: {rows}; to leave them out, {remedy}")
        })
    }

    fn mixed_rows(&self, column: usize) -> Option<String> {
        let mut values = self.distinct(column);
        let mut seen = HashSet::new();
        values.retain(|value| !value.is_empty() && seen.insert(value.to_lowercase()));
        let (shown, first) = (listed(values.iter().map(|value| quoted(value))), values.first()?);
        let remedy = self.selection_of(column, first.as_str().into());
        (values.len() > 1).then(|| {
            format!("so rows with {shown} in it count alike; to choose among them, {remedy}")
        })
    }

    fn mixed_datums(&self, column: usize, is_vertical: bool) -> Option<String> {
        let datum = |text: &String| vertical_datum(text).unwrap_or_else(|| folded(text));
        let mut values = self.distinct(column);
        values.retain(|value| !value.is_empty());
        let subject = format!("{}, column {}", self.source.name, quoted(&self.headers[column]));
        self.reading.check_datum(&subject, values.first()?);
        let is_vertical = is_vertical || values.iter().any(|value| vertical_datum(value).is_some());
        (is_vertical && values.iter().any(|value| datum(value) != datum(&values[0]))).then(|| {
            let shown = listed(values.iter().map(|value| quoted(value)));
            format!("so levels from the datums {shown} are taken as from one; convert them to the model's")
        })
    }

    fn selection_of(&self, column: usize, values: Value) -> String {
        self.source.remedy_for("where", &self.headers[column], values)
    }
}

/// Whether a cell says all by itself that its row is out of use, or is the sign of a limit of
/// detection. It is asked of every cell that is not read, so it must be quick.
fn is_state(text: &str) -> bool {
    static STATES: LazyLock<Vec<&str>> =
        LazyLock::new(|| NOT_IN_USE.split(' ').chain(["off", "<", ">"]).collect());
    !text.starts_with(|it: char| it.is_ascii_digit())
        && STATES.iter().any(|it| it.eq_ignore_ascii_case(text))
}

/// If a header `says` that it scales the values, the number that would leave them as they are.
fn neutral_multiplier(says: &dyn Fn(&'static str) -> bool, has_rate: bool) -> Option<f64> {
    let is_time_in_use = has_rate && says("per use operating operation pumping pumped running");
    if says("multiplier mult") || (has_rate && says(MULTIPLIER)) {
        Some(1.0)
    } else if has_rate && says("hours hrs hday hrday ساعت") && !says("test") {
        Some(24.0)
    } else if is_time_in_use && says("days") {
        Some(if says("week") { 7.0 } else { 365.0 })
    } else {
        (is_time_in_use && says("months")).then_some(12.0)
    }
}

/// Whether a column of flags is about the values that were read. `rate_flag` and `remark_cd` are,
/// and `agency_cd` is not.
fn qualifies(header: &str, read: &[Quantity]) -> bool {
    let is_subject = |word: &String| !is_among(QUALIFIER, word) && !is_among(OF_ANY_VALUE, word);
    let subject: String = words(header).filter(is_subject).collect();
    let is_about = |quantity: &Quantity| {
        let own: String = words(&quantity.header).collect();
        own.starts_with(&subject) || Name(&quantity.names).matches(&subject).is_some()
    };
    read.iter().any(is_about)
}

impl Quantity {
    fn is(&self, dimension: Dimension) -> bool {
        self.unit.as_ref().is_some_and(|unit| unit.is(dimension))
    }

    /// Whether another header could as well be that of this rate.
    fn has_rival(&self, header: &str) -> bool {
        let is_alike = || {
            let mut names = std::iter::once(header.to_owned()).chain(words(header));
            names.any(|name| Name(&self.names).matches(&name).is_some())
        };
        self.is(FLOW)
            && !self.is_chosen
            && bracketed_unit(header).map_or_else(is_alike, |unit| unit.is(FLOW))
    }
}
