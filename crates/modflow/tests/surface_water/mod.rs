//! A small synthetic aquifer for the streams and lakes of MODFLOW-2005 and -NWT.

use std::fs;

use flow::{Simulation, Solution};
use wellfield_modflow::{Error, Model, Units};

/// Two layers of four rows and four columns, in feet. A steady period comes before two transient ones.
const DIS: &str = "\
2 4 4 3 4 1
0 0
CONSTANT 300
CONSTANT 240
CONSTANT 70
CONSTANT 40
CONSTANT 0
1 1 1 SS
20 3 1.5 TR
30 2 1 TR
";
/// Three cells of the first layer are left for lakes.
const BAS: &str = "\
FREE
INTERNAL 1 (FREE) -1
0 1 1 0
0 1 1 1
1 1 1 1
1 1 1 1
INTERNAL 1 (FREE) -1
1 1 1 1
1 1 1 1
1 1 1 1
1 1 1 -1
-999
CONSTANT 50
CONSTANT 47
";
/// Of LPF and UPW.
const LAYERS: &str = "\
0 -888 0 0
1 0
0 0
0.5 1
0 0
0 0
CONSTANT 8
CONSTANT 0.5
CONSTANT 1e-4
CONSTANT 0.1
CONSTANT 15
CONSTANT 0.5
CONSTANT 1e-4
";
const BCF: &str = "\
0 -888 1 1 1 0
1 0
CONSTANT 0.5
CONSTANT 0.1
CONSTANT 8
CONSTANT 0.02
CONSTANT 0
CONSTANT 1e-3
CONSTANT 600
";
const RCH: &str = "3 0\n1\nCONSTANT 1e-3\n-1\n1\nCONSTANT 2e-4\n";
/// The cells whose heads are compared.
const CELLS: [usize; 8] = [16, 19, 21, 22, 24, 26, 28, 29];

/// With a `flow` package and more `files`, each with its type. Their units count from 14.
pub fn read(flow: &str, files: &[(&str, &str)]) -> Result<Model, Error> {
    let (folder, mut names) = (tempfile::tempdir().unwrap(), String::new());
    let own = [
        ("DIS", DIS),
        ("BAS6", BAS),
        (flow, if flow == "BCF6" { BCF } else { LAYERS }),
        ("RCH", RCH),
    ];
    let solver = (flow == "UPW").then_some(&("NWT", "1e-9 1e-5 5000 1e-5 2 0 0 MODERATE\n"));
    for ((kind, text), unit) in own.iter().chain(files).chain(solver).zip(10..) {
        fs::write(folder.path().join(format!("{unit}.{kind}")), text).unwrap();
        names += &format!("{kind} {unit} {unit}.{kind}\n");
    }
    let name_file = folder.path().join("model.nam");
    fs::write(&name_file, names).unwrap();
    Model::read_in_part(&name_file, Units { length: None, time: None })
}

/// `expected` has MODFLOW's last heads in some cells of the lower layer.
pub fn assert_heads(flow: &str, files: &[(&str, &str)], expected: [f64; 8]) -> (Model, Solution) {
    let model = read(flow, files).unwrap();
    assert_eq!(model.obstacles, []);
    let mut simulation =
        Simulation::new(&model.aquifer, model.storage.as_ref(), Some(&model.start)).unwrap();
    let (mut solutions, mut time) = (Vec::new(), 0.0);
    for (index, period) in model.periods.iter().enumerate() {
        for span in period.spans(time) {
            let stresses = model.stresses(index, span).unwrap();
            solutions.push(
                if period.steady {
                    simulation.solve_steady(&stresses)
                } else {
                    simulation.step(&stresses, span[1] - span[0])
                }
                .unwrap(),
            );
        }
        time += period.length;
    }
    assert!(solutions.iter().all(|it| it.budget.discrepancy_percent().abs() < 1e-4));
    let last = solutions.pop().unwrap();
    let heads = CELLS.map(|cell| last.heads[cell] / 0.3048);
    assert!(heads.iter().zip(expected).all(|(a, b)| (a - b).abs() < 5e-5), "{flow}: {heads:?}");
    (model, last)
}

/// Changes a package's `text` in each way, and looks for some words in the error or the obstacle.
pub fn assert_refused(kind: &str, text: &str, changes: &[[&str; 3]]) {
    for [from, to, words] in changes {
        assert!(text.contains(from), "{from}");
        let said = match read("LPF", &[(kind, &text.replacen(from, to, 1))]) {
            Ok(model) => format!("{:?}", model.obstacles),
            Err(error) => error.to_string(),
        };
        assert!(said.contains(words), "{said}");
    }
    // Wherever it is cut off before its last line, the error has the file and a line.
    for end in 0..text.trim_end().rfind('\n').unwrap() {
        let error = read("LPF", &[(kind, &text[..end])]).unwrap_err();
        assert!(error.file.ends_with(format!("14.{kind}")) && error.line.is_some(), "{error}");
    }
}
