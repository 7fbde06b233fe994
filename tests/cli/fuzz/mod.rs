//! A seeded mutator over the files that we parse ourselves. Whatever it makes must be read or
//! refused, and never cause a panic. `WELLFIELD_FUZZ_ROUNDS` sets a longer run.

mod models;
mod projects;

use project::{Document, Project};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const PIECES: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "99999999999999999999",
    "2147483647",
    "999999*1",
    ",",
    ";",
    ".",
    "\"",
    "'",
    "\n",
    " ",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "/",
    "-",
    "^",
    "=",
    "#",
    "۱",
    "٫",
    "é",
    "³",
    "\u{202e}",
    "\0",
    "m3",
    "per",
    "x",
    "BEGIN PERIOD 2\n",
    "END\n",
    "OPEN/CLOSE m.dis",
    "(BINARY)",
];

fn mutated(original: &[u8], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        let from = random.random_range(0..=bytes.len());
        let word_end =
            from + bytes[from..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let to = [from, word_end, (from + random.random_range(0..20)).min(bytes.len())]
            [random.random_range(0..3)];
        let source = random.random_range(0..original.len());
        let piece = match random.random_range(0..6) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => original[source..(source + 30).min(original.len())].to_vec(),
            _ => PIECES[random.random_range(0..PIECES.len())].as_bytes().to_vec(),
        };
        bytes.splice(from..to, piece);
    }
    bytes
}

fn rounds() -> u64 {
    std::env::var("WELLFIELD_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

/// An export edits the text of a MODFLOW model's own files.
fn copy_model(project: Project) {
    let Some(model) = &project.model else { return };
    let Some((imported, mut changes)) = model.as_imported() else { return };
    let factors = vec![0.5; model.aquifer.grid.cells()];
    (changes.recharge, changes.drains) = (&factors, &factors);
    let cell = model.aquifer.active_cells().next();
    let wells = Vec::from_iter(cell.map(|cell| flow::Well { cell, rate: 1e-3, fade: 0.1 }));
    let copier = imported.copier(changes).expect("it has just been read");
    let wells = flow::Layout(wells.into_iter().map(flow::LayoutWell::InCell).collect());
    drop((copier.whole(&wells), copier.steady(&wells, 0)));
}

fn fuzz(scratch: &Scratch, project: &str, files: &[&str]) {
    let (rounds, mut accepted) = (rounds(), 0);
    for round in 0..rounds {
        let file = files[round as usize % files.len()];
        let original = scratch.read(file);
        let bytes = mutated(original.as_bytes(), &mut Xoshiro256PlusPlus::seed_from_u64(round));
        scratch.write(file, &bytes);
        let path = scratch.path(project);
        match std::panic::catch_unwind(|| {
            Document::open(&path).and_then(|document| Project::read(&document)).map(copy_model)
        }) {
            Ok(Ok(_)) => accepted += 1,
            Ok(Err(errors)) => {
                assert!(!errors.all().is_empty(), "round {round}: refused without a reason")
            }
            Err(_) => panic!("round {round}, {file}:\n{}", String::from_utf8_lossy(&bytes)),
        }
        scratch.write(file, original);
    }
    assert!(accepted > 0 && accepted < rounds);
}
