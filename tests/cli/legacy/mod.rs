//! Models of MODFLOW-2000, -2005 and -NWT.

mod anchoring;
mod damage;
mod equations;
mod forms;
mod georeference;

use crate::support::*;

/// The synthetic model of `fixtures/legacy`, which has a name file for each flow package.
pub fn layered() -> Scratch {
    Scratch::with_copy_of(&repository("fixtures/legacy"))
}

/// What MODFLOW gives for one of those.
fn reference(scratch: &Scratch, name: &str) -> Vec<f64> {
    scratch
        .read(&format!("{name}.heads"))
        .split_whitespace()
        .map(|it| it.parse().unwrap())
        .collect()
}

/// The heads that `simulate` gives in every cell, and its warnings.
fn simulated(scratch: &Scratch, project: &str) -> (Vec<f64>, String) {
    let run = scratch.succeed(&format!("simulate {project} --out out"));
    (modflow::saved_heads(scratch, "out/heads.hds"), run.stderr)
}

/// Three cells of 100 m in a row, with an uneven bottom, between heads of 80 and 60 m.
fn three_cells(package: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.nam", format!("LIST 2 m.lst\nBAS6 3 bas\nDIS 4 dis\n{package} 5 flow\n"));
    scratch
        .write("bas", "FREE\nINTERNAL 1 (FREE) 0\n-1 1 -1\n-999\nINTERNAL 1 (FREE) 0\n80 70 60\n");
    let cells = "0\nCONSTANT 100\nCONSTANT 100\nCONSTANT 100\nINTERNAL 1 (FREE) 0\n0 40 10";
    scratch.write("dis", format!("1 1 3 1 4 2\n{cells}\n1 1 1 SS\n"));
    scratch.write("flow", "0 -888 0 0\n1\n0\n1\n0\n0\nCONSTANT 10\nCONSTANT 10\n");
    if package == "UPW" {
        scratch.write("nwt", "1e-6 1 100 1e-6 1 0 1 SIMPLE\n");
        add(&scratch, "m.nam", "NWT 6 nwt");
    }
    scratch
}

fn add(scratch: &Scratch, name: &str, line: &str) {
    scratch.write(name, format!("{}{line}\n", scratch.read(name)));
}

/// An array of the layered model as a binary file holds it, with `marks` around each record or not.
fn binary_array(values: &[f64], layer: i32, is_double: bool, marks: bool) -> Vec<u8> {
    let real = |value: &f64| {
        if is_double {
            value.to_le_bytes().to_vec()
        } else {
            (*value as f32).to_le_bytes().to_vec()
        }
    };
    let wholes = |numbers: &[i32]| numbers.iter().flat_map(|it| it.to_le_bytes()).collect();
    let header = [
        wholes(&[1, 1]),
        real(&1.0),
        real(&1.0),
        b"            HEAD".to_vec(),
        wholes(&[5, 3, layer]),
    ];
    let record = |content: Vec<u8>| {
        let mark: Vec<u8> = if marks { wholes(&[content.len() as i32]) } else { Vec::new() };
        [&mark[..], &content, &mark].concat()
    };
    [record(header.concat()), record(values.iter().flat_map(real).collect())].concat()
}
