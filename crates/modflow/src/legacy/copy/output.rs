//! Output control (OC), which must save the last heads in a binary file.

use super::draft::{Draft, Drafts, keywords, starts_with};
use crate::error::Error;

const WHY: &str = "saves the last heads";
const HEADS: &str = "wellfield.hds";

/// Puts in its own, which saves the heads at some `steps`: each a period and a step, from 1. Gives
/// their unit.
pub(super) fn replace_control(drafts: &mut Drafts<'_>, steps: &[[usize; 2]]) -> i64 {
    let unit = drafts.add("DATA(BINARY)", HEADS, None);
    let steps: String = steps.iter().map(|&step| block(step) + "  PRINT BUDGET\n").collect();
    drafts.add("OC", "wellfield.oc", Some(format!("HEAD SAVE UNIT {unit}\n{steps}")));
    unit
}

fn block([period, step]: [usize; 2]) -> String {
    format!("PERIOD {period} STEP {step}\n  SAVE HEAD\n")
}

/// Has the model's own save the heads of the `last` step too. Gives their unit.
pub(super) fn save_heads(drafts: &mut Drafts<'_>, last: [usize; 2]) -> Result<i64, Error> {
    let has_words = |draft: &Draft| {
        let mut lines = draft.all().filter_map(|(_, line)| line.trim_start().chars().next());
        lines.next().is_some_and(char::is_alphabetic)
    };
    let own = drafts.path("OC").filter(|path| drafts.of(path).is_ok_and(|draft| has_words(draft)));
    let Some(path) = own else {
        let periods = drafts.trace.deck.tdis.periods.iter().zip(1..);
        return Ok(replace_control(
            drafts,
            &Vec::from_iter(periods.map(|(it, own)| [own, it.nstp])),
        ));
    };
    let (entries, draft) = (&drafts.trace.files.names.entries, drafts.of(&path)?);
    let find = |words: &[&str]| {
        let (position, line) = draft.all().rfind(|(_, line)| starts_with(line, words))?;
        Some((position..position + 1, keywords(line).get(words.len())?.parse::<i64>().ok()))
    };
    let (format, given) = (find(&["HEAD", "SAVE", "FORMAT"]), find(&["HEAD", "SAVE", "UNIT"]));
    let unit = given.as_ref().and_then(|it| it.1).filter(|&unit| {
        format.is_none() && entries.iter().any(|named| named.unit == unit && named.is_binary())
    });
    save_step(draft, last);
    if let Some(unit) = unit {
        return Ok(unit);
    }
    let unit = drafts.add("DATA(BINARY)", HEADS, None);
    let draft = drafts.of(&path)?;
    let first = draft.first();
    format.into_iter().chain(given).for_each(|(line, _)| draft.replace(line, String::new(), WHY));
    draft.insert(first, &format!("HEAD SAVE UNIT {unit}\n"), WHY);
    Ok(unit)
}

/// The steps stand in order, and may go on beyond the model's `last`.
fn save_step(draft: &mut Draft, last: [usize; 2]) {
    let step = |(position, line): (usize, &str)| {
        let words = Some(line).filter(|line| starts_with(line, &["PERIOD"])).map(keywords)?;
        Some((position, [words.get(1)?.parse().ok()?, words.get(3)?.parse().ok()?]))
    };
    let steps: Vec<(usize, [usize; 2])> = draft.all().filter_map(step).collect();
    let end = steps.iter().find(|it| it.1 > last).map_or(draft.end(), |it| it.0);
    let Some(&(start, _)) = steps.iter().find(|it| it.1 == last) else {
        return draft.insert(end, &block(last), WHY);
    };
    // Numbers after the words would name the only layers to save.
    let saves_all =
        |line: &str| keywords(line).get(2).is_none_or(|word| word.parse::<i64>().is_err());
    let saving = draft.within(start..end).rfind(|(_, line)| starts_with(line, &["SAVE", "HEAD"]));
    if !saving.is_some_and(|(_, line)| saves_all(line)) {
        draft.insert(end, "  SAVE HEAD\n", WHY);
    }
}
