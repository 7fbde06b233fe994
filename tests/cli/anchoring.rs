//! Anchored models, against the heads that MODFLOW 6.6.3 gives them without and with a well.

use crate::modflow_packages::heads;
use crate::support::modflow::{Package, model};
use crate::support::*;

/// Three rows and columns of 100 m, from 30 m down to 0, with a head of 27 m in the last cell.
fn square(options: &str, others: &[Package<'_>]) -> Scratch {
    let grid = "DELR; CONSTANT 100; DELC; CONSTANT 100; TOP; CONSTANT 30; BOTM; CONSTANT 0";
    let own: [Package<'_>; 3] = [
        (
            "dis",
            &[
                ("OPTIONS", "LENGTH_UNITS meters"),
                ("DIMENSIONS", "NLAY 1; NROW 3; NCOL 3"),
                ("GRIDDATA", grid),
            ],
        ),
        ("ic", &[("GRIDDATA", "STRT; CONSTANT 28")]),
        ("chd", &[("DIMENSIONS", "MAXBOUND 1"), ("PERIOD 1", "1 3 3 27")]),
    ];
    let scratch = model(options, &[&own, others].concat());
    scratch.write("wells.csv", "row,column,rate (m3/d)\n2,2,60");
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\nanchor = 'saved.hds'\n",
    );
    scratch
}

/// Infiltration on wet ground, whose runoff feeds a stream that loses it again.
pub fn unsaturated() -> Scratch {
    let each = |line: &dyn Fn(usize) -> String| Vec::from_iter((1..=8).map(line)).join("; ");
    let cells = each(&|it| {
        let vks = if it == 1 { 0.002 } else { 0.1 };
        format!("{it} 1 {} {} 1 0 1 {vks} 0.05 0.3 0.1 4", it.div_ceil(3), (it - 1) % 3 + 1)
    });
    let rates = each(&|it| format!("{it} 0.004 0.002 3 0.06 0 0 0"));
    let movers = each(&|it| format!("UZF-1 {it} SFR-1 1 FACTOR 0.5"));
    square(
        "NEWTON",
        &[
            ("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 1; K; CONSTANT 0.5")]),
            (
                "uzf",
                &[
                    ("OPTIONS", "SIMULATE_ET; LINEAR_GWET; SIMULATE_GWSEEP; MOVER"),
                    ("DIMENSIONS", "NUZFCELLS 8; NTRAILWAVES 7; NWAVESETS 40"),
                    ("PACKAGEDATA", &cells),
                    ("PERIOD 1", &rates),
                ],
            ),
            (
                "sfr",
                &[
                    ("OPTIONS", "TIME_CONVERSION 86400; MOVER"),
                    ("DIMENSIONS", "NREACHES 1"),
                    ("PACKAGEDATA", "1 1 3 2 100 2 0.001 32 1 5 0.03 0 1 0"),
                    ("CONNECTIONDATA", "1"),
                ],
            ),
            (
                "mvr",
                &[
                    ("DIMENSIONS", "MAXMVR 8; MAXPACKAGES 2"),
                    ("PACKAGES", "UZF-1; SFR-1"),
                    ("PERIOD 1", &movers),
                ],
            ),
        ],
    )
}

fn tilted() -> Scratch {
    let tensor = "ICELLTYPE; CONSTANT 0; K; CONSTANT 5; K22; CONSTANT 0.5; ANGLE1; CONSTANT 30";
    let edge =
        [2, 3, 4, 6, 7, 8].map(|it: usize| format!("1 {} {} 27", it.div_ceil(3), (it - 1) % 3 + 1));
    let edge = format!("1 1 1 29; {}", edge.join("; "));
    let scratch = square("", &[("npf", &[("OPTIONS", "XT3D"), ("GRIDDATA", tensor)])]);
    scratch.edit("chd", "MAXBOUND 1", "MAXBOUND 8");
    scratch.edit("chd", "1 3 3 27", &format!("{edge}; 1 3 3 27").replace("; ", "\n"));
    scratch
}

/// As MODFLOW saves them in period 1.
pub fn save(scratch: &Scratch, heads: [f64; 9]) {
    let whole =
        |numbers: &[i32]| numbers.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>();
    let times = [1.0_f64; 2].map(f64::to_le_bytes).concat();
    let values = heads.map(f64::to_le_bytes).concat();
    scratch.write(
        "saved.hds",
        [whole(&[1, 1]), times, b"HEAD            ".to_vec(), whole(&[3, 3, 1]), values].concat(),
    );
}

const UNSATURATED: [[f64; 9]; 2] = [
    [
        28.911_378_4,
        29.042_655_6,
        29.002_038_2,
        29.076_262_1,
        29.121_867_6,
        28.738_054_6,
        29.210_365_6,
        29.777_395_3,
        27.000_000_0,
    ],
    [
        28.839_888_2,
        28.909_620_2,
        28.953_503_5,
        28.935_897_1,
        28.413_012_1,
        28.617_248_5,
        29.116_504_7,
        29.438_053_0,
        27.000_000_0,
    ],
];
const TILTED: [[f64; 9]; 2] = [
    [
        29.000_000_0,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
        26.822_858_4,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
    ],
    [
        29.000_000_0,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
        26.641_040_3,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
        27.000_000_0,
    ],
];

#[test]
fn what_uzf_and_xt3d_do_in_a_steady_state_answers_pumping() {
    for (scratch, [before, after], name) in
        [(unsaturated(), UNSATURATED, "UZF"), (tilted(), TILTED, "XT3D")]
    {
        scratch.refuses("check mfsim.nam", 2, &[name, "`aquifer.anchor`"]);
        save(&scratch, before);
        assert_same_heads(&heads(&scratch, "project.toml"), &before, 1e-6);
        assert_same_heads(&heads(&scratch, "project.toml --layout wells.csv"), &after, 1e-4);
        let anchored = &read_json(&scratch.path("out/result.json"))["anchored"];
        assert!(number(&anchored["correction_in_m3_per_day"]) < 0.01, "{anchored}");
    }
}

#[test]
fn an_export_scales_the_infiltration_with_the_recharge() {
    let scratch = unsaturated();
    save(&scratch, UNSATURATED[0]);
    scratch.succeed("export project.toml --set aquifer.recharge={factor=0.25} --out out");
    assert_eq!(scratch.read("out/uzf").matches(" 0.001 0.002 3 ").count(), 8);
}

#[test]
fn a_flow_that_follows_transport_gets_no_steady_copy() {
    let scratch = square("", &[("npf", &[("GRIDDATA", "K; CONSTANT 1")]), ("buy", &[])]);
    save(&scratch, [27.0; 9]);
    let said = scratch.succeed("export project.toml --layout wells.csv --out out").stderr;
    assert!(said.contains("follows a transport model") && !scratch.path("out/drawdown").exists());
}

#[test]
fn every_result_says_that_it_is_anchored_and_by_how_much() {
    let properties: Package<'_> = ("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 0; K; CONSTANT 1")]);
    let storage: Package<'_> =
        ("sto", &[("GRIDDATA", "SS; CONSTANT 1e-4"), ("PERIOD 1", "TRANSIENT")]);
    let scratch = square("", &[properties, storage, ("csub", &[])]);
    // The two faces of the fixed cell conduct 30 m2/d each.
    save(&scratch, [28.0, 28.0, 28.0, 28.0, 28.0, 28.0, 28.0, 28.0, 27.0]);
    scratch.write("heads.csv", "row,column,head (m)\n1,1,28.2\n2,2,28.1\n1,3,28.1");
    scratch.write("limits.csv", "row,column,min head (m)\n2,2,26");
    let sections = "[supply]\ndemand = '10 m3/d'\ndestination = { x = 0, y = 0 }\n\
                    [costs]\ndrilling = [[0, 1], [100, 2]]\n[search]\niterations = 5\n\
                    [schedule]\nhorizon = 'steady'\nobjective = 'yield'\nwells = 'sources.csv'\ncapacity = '9 m3/d'\nlimits = 'limits.csv'";
    scratch.write("sources.csv", "row,column\n1,1");
    scratch.write("project.toml", scratch.read("project.toml") + sections);
    for command in [
        "check project.toml",
        "simulate project.toml",
        "site project.toml",
        "compare project.toml wells.csv",
        "sensitivity project.toml --vary wells.count=1,2",
        "calibrate project.toml --observations heads.csv",
        "schedule project.toml",
        "export project.toml",
    ] {
        let said = scratch.succeed(&format!("{command} --out out"));
        assert!(
            said.stderr.contains("CSUB") && said.stderr.contains("is transient"),
            "{}",
            said.stderr
        );
        for text in [said.stdout, scratch.read("out/report.html")] {
            assert!(
                text.contains("anchored") && text.contains("60.0 m3/d in"),
                "{command}: {text}"
            );
        }
        let anchored = &read_json(&scratch.path("out/result.json"))["anchored"];
        assert_near(number(&anchored["correction_in_m3_per_day"]), 60.0, 1e-6);
    }
}

#[test]
fn a_model_with_no_boundary_keeps_its_saved_heads_with_a_warning() {
    let scratch = square("", &[("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 0; K; CONSTANT 1")])]);
    scratch.edit("nam", "chd6", "csub6");
    let saved = [1, 2, 3, 4, 5, 6, 7, 8, 9].map(f64::from);
    save(&scratch, saved);
    assert!(scratch.succeed("check project.toml").stderr.contains("no steady drawdown"));
    assert_same_heads(&heads(&scratch, "project.toml"), &saved, 1e-9);
}
