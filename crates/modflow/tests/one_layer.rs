//! What the reader passes over must leave a model of one layer with MODFLOW's heads.

use wellfield_modflow::{Error, Model, Units};

/// Each file and its blocks, with `;` for the end of a line. The water table lies under the top,
/// and the model has every option and array that is passed over.
const FILES: [(&str, &[(&str, &str)]); 10] = [
    (
        "mfsim.nam",
        &[
            ("TIMING", "TDIS6 tdis"),
            ("MODELS", "GWF6 nam model"),
            ("EXCHANGES", ""),
            ("SOLUTIONGROUP 1", "IMS6 ims model"),
        ],
    ),
    ("tdis", &[("DIMENSIONS", "NPER 1"), ("PERIODDATA", "1 1 1")]),
    ("nam", &[("PACKAGES", "DIS6 dis; IC6 ic; NPF6 npf; RCH6 rch; EVT6 evt; GHB6 ghb; WEL6 wel")]),
    (
        "dis",
        &[
            ("DIMENSIONS", "NLAY 1; NROW 2; NCOL 3"),
            (
                "GRIDDATA",
                "DELR; CONSTANT 100; DELC; CONSTANT 50; TOP; CONSTANT 30; BOTM; CONSTANT 0; \
                 IDOMAIN; INTERNAL; 1 -1 1; 1 1 1",
            ),
        ],
    ),
    ("ic", &[("GRIDDATA", "STRT; CONSTANT 20")]),
    (
        "npf",
        &[
            ("OPTIONS", "PERCHED; VARIABLECV DEWATERED; K33OVERK"),
            (
                "GRIDDATA",
                "ICELLTYPE; CONSTANT 1; K; CONSTANT 2; K33; CONSTANT 0.1; WETDRY; CONSTANT 1",
            ),
        ],
    ),
    (
        "rch",
        &[
            ("OPTIONS", "READASARRAYS; FIXED_CELL"),
            ("PERIOD 1", "IRCH; CONSTANT 1; RECHARGE; CONSTANT 0.002"),
        ],
    ),
    (
        "evt",
        &[
            ("OPTIONS", "READASARRAYS; FIXED_CELL"),
            (
                "PERIOD 1",
                "IEVT; CONSTANT 1; SURFACE; CONSTANT 25; RATE; CONSTANT 0.001; DEPTH; CONSTANT 10",
            ),
        ],
    ),
    ("ghb", &[("OPTIONS", "MOVER"), ("DIMENSIONS", "MAXBOUND 1"), ("PERIOD 1", "1 1 1 20 100")]),
    ("wel", &[("OPTIONS", "MOVER"), ("DIMENSIONS", "MAXBOUND 1"), ("PERIOD 1", "1 1 3 -60")]),
];

/// Of the active cells, from MODFLOW 6.6.2 closed at 1e-10 m.
const HEADS: [f64; 5] =
    [19.836_928_913, 14.571_427_757, 19.533_528_028, 17.837_725_854, 15.406_034_536];

/// Reads the model with one piece of its text replaced.
fn read_with(from: &str, to: &str) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (file, blocks) in FILES {
        let blocks =
            blocks.iter().map(|(name, lines)| format!("BEGIN {name}; {lines}; END {name}; "));
        let text = blocks.collect::<String>().replace(from, to).replace("; ", "\n");
        std::fs::write(folder.path().join(file), text).unwrap();
    }
    Model::read(&folder.path().join("mfsim.nam"), Units { length: None, time: None })
}

#[test]
fn what_is_passed_over_leaves_modflow_s_heads() {
    let model = read_with("", "").unwrap();
    let stresses = model.stresses(0, [0.0, model.periods[0].length]).unwrap();
    let heads = flow::solve(&model.aquifer, &stresses, Some(&model.start)).unwrap().heads;
    assert!(model.aquifer.active_cells().eq([0, 2, 3, 4, 5]));
    for (cell, expected) in model.aquifer.active_cells().zip(HEADS) {
        assert!((heads[cell] - expected).abs() < 1e-7, "cell {cell}: {}", heads[cell]);
    }
}

#[test]
fn what_is_not_simulated_is_refused_by_name() {
    for (from, to, name) in [
        (
            "WEL6 wel",
            "WEL6 wel; UZF6 uzf; CSUB6 csub",
            "UZF would change the heads, and is not supported; nor is the package CSUB",
        ),
        ("PERCHED", "XT3D", "XT3D"),
        ("WETDRY", "ANGLE2", "ANGLE2"),
    ] {
        let message = read_with(from, to).unwrap_err().message();
        assert!(message.contains(name) && message.contains("is not supported"), "{message}");
    }
}
