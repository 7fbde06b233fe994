//! Layers, other grids, streams, lakes and anchoring, in small synthetic models.

use crate::support::modflow::{Package, model, saved_heads};
use crate::support::*;

const IC: Package<'_> = ("ic", &[("GRIDDATA", "STRT; CONSTANT 25")]);
const NPF: Package<'_> = (
    "npf",
    &[(
        "GRIDDATA",
        "ICELLTYPE; CONSTANT 1; K; CONSTANT 5; K22; CONSTANT 2; ANGLE1; CONSTANT 30; K33; CONSTANT 0.2",
    )],
);

/// Two layers of 2 x 3 cells, with a lake that spills into a stream, and a well in both layers whose
/// water goes to the lake.
pub fn valley() -> Scratch {
    model(
        "NEWTON",
        &[
            (
                "dis",
                &[
                    ("OPTIONS", "LENGTH_UNITS meters"),
                    ("DIMENSIONS", "NLAY 2; NROW 2; NCOL 3"),
                    (
                        "GRIDDATA",
                        "DELR; CONSTANT 100; DELC; CONSTANT 80; TOP; INTERNAL; 24 30 30; 30 30 30; BOTM LAYERED; CONSTANT 10; CONSTANT -10",
                    ),
                ],
            ),
            IC,
            NPF,
            ("rch", &[("OPTIONS", "READASARRAYS"), ("PERIOD 1", "RECHARGE; CONSTANT 0.002")]),
            ("chd", &[("DIMENSIONS", "MAXBOUND 1"), ("PERIOD 1", "2 2 3 21")]),
            (
                "drn",
                &[
                    ("OPTIONS", "AUXILIARY depth; AUXDEPTHNAME depth; MOVER"),
                    ("DIMENSIONS", "MAXBOUND 1"),
                    ("PERIOD 1", "1 2 2 22 50 2"),
                ],
            ),
            (
                "sfr",
                &[
                    ("OPTIONS", "TIME_CONVERSION 86400; MOVER"),
                    ("DIMENSIONS", "NREACHES 3"),
                    (
                        "PACKAGEDATA",
                        "1 1 1 2 100 2 0.001 24 1 0.1 0.03 2 1 1; 2 1 1 3 100 2 0.001 23 1 0.1 0.03 1 1 0; 3 0 0 0 50 1 0.001 23 1 0 0.03 1 0 0",
                    ),
                    ("CONNECTIONDATA", "1 -2 -3; 2 1; 3 1"),
                    ("DIVERSIONS", "1 1 3 FRACTION"),
                    ("PERIOD 1", "1 DIVERSION 1 0.4; 2 EVAPORATION 0.005"),
                ],
            ),
            (
                "lak",
                &[
                    ("OPTIONS", "TIME_CONVERSION 86400; MOVER"),
                    ("DIMENSIONS", "NLAKES 1; NOUTLETS 1; NTABLES 0"),
                    ("PACKAGEDATA", "1 25 2"),
                    (
                        "CONNECTIONDATA",
                        "1 1 1 1 1 VERTICAL 0.01 0 0 0 0; 1 2 1 2 1 HORIZONTAL 0.01 24 30 40 100",
                    ),
                    ("OUTLETS", "1 1 0 WEIR 25 0.5 0 0"),
                    ("PERIOD 1", "1 RAINFALL 0.003; 1 RUNOFF 200"),
                ],
            ),
            (
                "maw",
                &[
                    ("OPTIONS", "MOVER"),
                    ("DIMENSIONS", "NMAWWELLS 1"),
                    ("PACKAGEDATA", "1 0.2 -10 25 THIEM 2"),
                    ("CONNECTIONDATA", "1 1 1 2 1 30 10 0 0; 1 2 2 2 1 10 -10 0 0"),
                    ("PERIOD 1", "1 RATE -60"),
                ],
            ),
            (
                "mvr",
                &[
                    ("DIMENSIONS", "MAXMVR 3; MAXPACKAGES 4"),
                    ("PACKAGES", "LAK-1; SFR-1; MAW-1; DRN-1"),
                    (
                        "PERIOD 1",
                        "LAK-1 1 SFR-1 1 FACTOR 1; MAW-1 1 LAK-1 1 UPTO 40; DRN-1 1 SFR-1 2 FACTOR 1",
                    ),
                ],
            ),
        ],
    )
}

/// A square beside two half as large, with a ghost node on each of their faces, in two layers. The
/// upper starts dry in one cell.
pub fn polygons() -> Scratch {
    model(
        "",
        &[
            (
                "disv",
                &[
                    ("OPTIONS", "LENGTH_UNITS meters; XORIGIN 500000; YORIGIN 4000000"),
                    ("DIMENSIONS", "NLAY 2; NCPL 3; NVERT 8"),
                    ("GRIDDATA", "TOP; CONSTANT 40; BOTM LAYERED; INTERNAL; 10 26 10; CONSTANT 0"),
                    (
                        "VERTICES",
                        "1 0 0; 2 0 100; 3 100 100; 4 100 50; 5 100 0; 6 150 100; 7 150 50; 8 150 0",
                    ),
                    ("CELL2D", "1 50 50 5 1 2 3 4 5; 2 125 75 4 3 6 7 4; 3 125 25 4 4 7 8 5"),
                ],
            ),
            IC,
            NPF,
            ("gnc", &[("DIMENSIONS", "NUMGNC 1; NUMALPHAJ 1"), ("GNCDATA", "2 1 2 2 2 3 0.25")]),
            ("rch", &[("OPTIONS", "READASARRAYS"), ("PERIOD 1", "RECHARGE; CONSTANT 0.01")]),
            ("ghb", &[("DIMENSIONS", "MAXBOUND 1"), ("PERIOD 1", "1 3 20 100")]),
        ],
    )
}

/// From MODFLOW 6.6.3, closed at 1e-10 m.
const VALLEY: [f64; 12] = [
    22.388_973_82,
    22.222_046_49,
    22.018_414_25,
    21.850_161_23,
    21.862_175_52,
    21.545_530_66,
    22.068_043_58,
    21.931_683_94,
    21.688_713_31,
    21.689_427_27,
    21.642_238_85,
    21.000_000_00,
];
const POLYGONS: [f64; 6] =
    [24.120_933_18, f64::NAN, 21.500_000_00, 23.954_797_91, 23.841_872_50, 23.164_541_08];

pub fn heads(scratch: &Scratch, project: &str) -> Vec<f64> {
    assert!(
        number(&scratch.result(&format!("simulate {project}"))["budget"]["discrepancy_percent"])
            .abs()
            < 1e-6
    );
    saved_heads(scratch, "out/heads.hds")
}

#[test]
fn streams_lakes_wells_and_movers_give_modflow_s_heads() {
    let scratch = valley();
    assert_same_heads(&heads(&scratch, "mfsim.nam"), &VALLEY, 1e-6);
    let summary = scratch.succeed("check mfsim.nam").stdout;
    assert!(summary.contains("2 layers of 2 rows") && summary.contains("3 reaches"), "{summary}");
}

#[test]
fn polygons_with_a_ghost_node_and_a_dry_cell_give_modflow_s_heads() {
    let scratch = polygons();
    assert_same_heads(&heads(&scratch, "mfsim.nam"), &POLYGONS, 1e-6);
    for ([x, y], cell) in
        [([500_020, 4_000_080], 3), ([500_130, 4_000_080], 4), ([500_130, 4_000_010], 5)]
    {
        let found = scratch
            .tool("gdallocationinfo", &format!("-valonly -geoloc -b 2 out/heads.tif {x} {y}"));
        assert_near(found.trim().parse().unwrap(), POLYGONS[cell], 1e-6);
    }
}

#[test]
fn a_raster_scales_each_polygon_by_its_mean_over_it() {
    let scratch = polygons();
    let grid = "ncols 3\nnrows 2\nxllcorner 500000\nyllcorner 4000000\ncellsize 50\n0 2 4\n0 2 0\n";
    scratch.write("factors.asc", grid);
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\nrecharge.factor.file = 'factors.asc'",
    );
    let recharge = &scratch.result("simulate project.toml")["budget"]["terms"]["recharge"];
    // Both 10,000 m2 at 1 and 2,500 m2 at 4, to within a pixel's share.
    assert_near(number(&recharge["in_m3_per_day"]), 200.0, 10.0);
}

#[test]
fn all_obstacles_are_named_and_anchoring_goes_round_them() {
    let scratch = valley();
    scratch.succeed("simulate mfsim.nam --out saved");
    scratch.edit("nam", "rch6 rch", "CSUB6 rch");
    scratch.edit(
        "npf",
        "BEGIN GRIDDATA",
        "BEGIN OPTIONS\nTVK6 FILEIN k\nEND OPTIONS\nBEGIN GRIDDATA",
    );
    scratch.refuses("check mfsim.nam", 2, &["CSUB", "TVK6 (npf, line 2)", "`aquifer.anchor`"]);

    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\nanchor = 'saved/heads.hds'",
    );
    assert_same_heads(&heads(&scratch, "project.toml"), &VALLEY, 1e-6);
    // The recharge that was left out: five cells of 8,000 m2, as the sixth is under the lake.
    let result = scratch.read("out/result.json");
    assert!(
        result.contains("corrections of 80 m3/d in") && result.contains("the package CSUB"),
        "{result}"
    );

    let other = polygons();
    other.succeed("simulate mfsim.nam --out saved");
    let saved = std::fs::read(scratch.path("saved/heads.hds")).unwrap();
    for (bytes, phrase) in [
        (std::fs::read(other.path("saved/heads.hds")).unwrap(), "has heads for 6 cells"),
        (saved[..saved.len() - 8].to_vec(), "cut short"),
        (vec![b'x'; 200], "not a file of heads"),
    ] {
        scratch.write("saved/heads.hds", bytes);
        scratch.refuses("check project.toml", 2, &[phrase]);
    }
}

#[test]
fn mistakes_in_the_packages_are_named_with_their_lines() {
    for (file, from, to, phrase) in [
        ("sfr", "1 -2 -3", "1 -2 -4", "sfr, line 14: expected the number of a reach"),
        ("sfr", "NREACHES 3", "NREACHES 4", "one line for each number from 1 to 4"),
        ("lak", "1 RUNOFF", "2 RUNOFF", "expected the number of a lake"),
        ("maw", "1 RATE -60", "1 SHUT_OFF 1 2", "SHUT_OFF"),
        ("mvr", "LAK-1 1 SFR-1", "POND 1 SFR-1", "the name of a package"),
    ] {
        let scratch = valley();
        scratch.edit(file, from, to);
        scratch.refuses("check mfsim.nam", 2, &[phrase]);
    }
}

/// One row of four cells of 100 m under a top of 50 m, with a head of 20 m in the last.
pub fn row(options: &str, grid: &str, types: &str, others: &[Package<'_>]) -> Scratch {
    let grid = format!("DELR; CONSTANT 100; DELC; CONSTANT 100; TOP; CONSTANT 50; {grid}");
    let properties = format!("ICELLTYPE; INTERNAL; {types}; K; CONSTANT 1");
    let own: [Package<'_>; 4] = [
        (
            "dis",
            &[
                ("OPTIONS", "CRS EPSG:32640"),
                ("DIMENSIONS", "NLAY 1; NROW 1; NCOL 4"),
                ("GRIDDATA", &grid),
            ],
        ),
        IC,
        ("npf", &[("GRIDDATA", &properties)]),
        ("chd", &[("OPTIONS", "READARRAYGRID"), ("PERIOD 1", "HEAD; INTERNAL; 3e30 3e30 3e30 20")]),
    ];
    model(options, &[&own, others].concat())
}

#[track_caller]
fn assert_warns(scratch: &Scratch, expected: [f64; 4], warning: &str) {
    let said = scratch.succeed("simulate mfsim.nam --out out").stderr;
    assert!(said.contains(warning) && !said.contains("coordinate system"), "{said}");
    assert_same_heads(&saved_heads(scratch, "out/heads.hds"), &expected, 1e-6);
}

#[test]
fn water_that_reaches_no_boundary_keeps_its_level_or_has_none_and_is_warned_of() {
    const NONE: f64 = f64::NAN;
    let pond = row("NEWTON", "BOTM; INTERNAL; 0 32 0 0", "1 1 1 1", &[]);
    assert_warns(&pond, [25.0, NONE, 20.0, 20.0], "cut off from every boundary");
    let island = row("", "BOTM; CONSTANT 0; IDOMAIN; INTERNAL; 1 0 1 1", "0 0 0 0", &[]);
    assert_warns(&island, [25.0, NONE, 20.0, 20.0], "keep their starting heads");
    let stranded = row("", "BOTM; INTERNAL; 0 22 0 0", "0 1 0 0", &[]);
    assert_warns(&stranded, [NONE, NONE, 20.0, 20.0], "cut off from every boundary");
}

#[test]
fn where_modflow_may_give_other_heads_there_is_a_warning() {
    let barrier: Package<'_> = ("hfb", &[("PERIOD 1", "1 1 1 1 1 2 0.01")]);
    let scratch = row("", "BOTM; CONSTANT 0", "2 2 2 2", &[barrier]);
    assert_warns(&scratch, [20.0; 4], "set ICELLTYPE to 1");
    let scratch = row("", "BOTM; CONSTANT 0", "1 1 1 1", &[]);
    scratch.edit("ic", "CONSTANT 25", "CONSTANT 2");
    assert_warns(&scratch, [20.0; 4], "raise the starting heads");
}

#[test]
fn a_map_that_is_not_true_to_scale_is_warned_of() {
    let scratch = row("", "BOTM; CONSTANT 0", "0 0 0 0", &[]);
    scratch.edit("dis", "CRS EPSG:32640", "CRS EPSG:3857\nYORIGIN 6800000");
    assert!(scratch.succeed("check mfsim.nam").stderr.contains("not true to scale"));
}

#[test]
fn adaptive_steps_are_refused_only_where_they_matter() {
    let storage: Package<'_> =
        ("sto", &[("GRIDDATA", "SS; CONSTANT 1e-5"), ("PERIOD 1", "STEADY-STATE")]);
    let scratch = row("", "BOTM; CONSTANT 0", "0 0 0 0", &[storage]);
    scratch.edit("tdis", "TIME_UNITS days", "TIME_UNITS days\nATS6 FILEIN ats");
    scratch.write("ats", "BEGIN PERIODDATA\n1 0.1 0.01 1 2 5\nEND PERIODDATA");
    assert_same_heads(&heads(&scratch, "mfsim.nam"), &[20.0; 4], 1e-9);
    scratch.edit("sto", "STEADY-STATE", "TRANSIENT");
    scratch.refuses("check mfsim.nam", 2, &["ATS6"]);
}

#[test]
fn thickstrt_does_not_lower_the_land_surface() {
    let scratch = row("", "BOTM; CONSTANT 0", "-1 -1 -1 -1", &[]);
    scratch.edit("npf", "BEGIN GRIDDATA", "BEGIN OPTIONS\nTHICKSTRT\nEND OPTIONS\nBEGIN GRIDDATA");
    let project =
        ::project::Project::read(&::project::Document::open(&scratch.path("mfsim.nam")).unwrap());
    let model = project.unwrap().model.unwrap();
    assert_eq!((model.land_surface()[0], model.aquifer.top[0]), (50.0, 25.0));
}

#[test]
fn a_series_may_jump_and_evapotranspiration_may_grow_with_depth() {
    let wells: Package<'_> = ("wel", &[("OPTIONS", "TS6 FILEIN ts"), ("PERIOD 1", "1 1 3 q")]);
    let losses: Package<'_> =
        ("evt", &[("DIMENSIONS", "NSEG 3"), ("PERIOD 1", "1 1 3 28 0.001 20 0.25 0.75 0.5 0.8")]);
    let scratch = row("", "BOTM; CONSTANT 0", "0 0 0 0", &[wells, losses]);
    let series = "BEGIN ATTRIBUTES\nNAME q\nMETHOD linear\nEND ATTRIBUTES\nBEGIN TIMESERIES\n0 0\n0.5 0\n0.5 -100\n1 -100\nEND TIMESERIES";
    scratch.write("ts", series);
    // 50 (20 - h) = 50 + 10 (0.5 + 0.03 (23 - h)).
    assert_near(heads(&scratch, "mfsim.nam")[2], 938.1 / 49.7, 1e-7);
    scratch.edit("evt", "BEGIN DIM", "BEGIN OPTIONS\nSURF_RATE_SPECIFIED\nEND OPTIONS\nBEGIN DIM");
    scratch.edit("evt", "28 0.001 20 0.25 0.75 0.5 0.8", "10 0.001 20 0.25 0.75 0.5 0.8 0.3");
    // Over its surface the loss is 0.3 of 10 m3/d.
    assert_near(heads(&scratch, "mfsim.nam")[2], 20.0 - 53.0 / 50.0, 1e-7);
}

#[test]
fn a_fixed_head_brings_back_a_cell_that_started_dry() {
    let scratch = row("", "BOTM; INTERNAL; 30 0 0 0", "1 0 0 0", &[]);
    scratch.edit("tdis", "NPER 1", "NPER 2");
    scratch.edit("tdis", "1 1 1", "1 1 1\n1 1 1");
    scratch.edit(
        "chd",
        "END PERIOD 1",
        "END PERIOD 1\nBEGIN PERIOD 2\nHEAD\nINTERNAL\n50 3e30 3e30 20\nEND PERIOD 2",
    );
    // The faces resist with 0.035, 0.02 and 0.02 d/m2.
    assert_same_heads(&heads(&scratch, "mfsim.nam"), &[50.0, 36.0, 28.0, 20.0], 1e-6);
}

/// A cell over two that stand side by side, one of which overlaps a fourth by half its height.
pub fn unstructured() -> Scratch {
    model(
        "",
        &[
            (
                "disu",
                &[
                    ("DIMENSIONS", "NODES 4; NJA 10"),
                    (
                        "GRIDDATA",
                        "TOP; INTERNAL; 20 10 10 15; BOT; INTERNAL; 10 0 0 5; AREA; CONSTANT 10000",
                    ),
                    (
                        "CONNECTIONDATA",
                        "IAC; INTERNAL; 2 3 3 2; JA; INTERNAL; 1 2 2 1 3 3 2 4 4 3; IHC; INTERNAL; 0 0 0 0 1 0 1 2 0 2; \
                CL12; CONSTANT 50; HWVA; INTERNAL; 0 1e4 0 1e4 100 0 100 100 0 100",
                    ),
                ],
            ),
            IC,
            ("npf", &[("GRIDDATA", "ICELLTYPE; CONSTANT 0; K; CONSTANT 1; K33; CONSTANT 0.01")]),
            ("wel", &[("PERIOD 1", "1 10")]),
            ("chd", &[("PERIOD 1", "4 30")]),
        ],
    )
}

#[test]
fn an_unstructured_grid_conducts_through_the_overlap_of_its_cells() {
    // The three faces conduct 10, 10 and 5 m2/d.
    assert_same_heads(&heads(&unstructured(), "mfsim.nam"), &[34.0, 33.0, 32.0, 30.0], 1e-7);
}

#[test]
fn a_binary_array_may_have_a_record_for_each_layer() {
    let scratch = valley();
    scratch.succeed("simulate mfsim.nam --out saved");
    scratch.edit("ic", "CONSTANT 25", "OPEN/CLOSE saved/heads.hds (BINARY)");
    let units = ::modflow::Units { length: None, time: None };
    let start = ::modflow::Model::read(&scratch.path("mfsim.nam"), units).unwrap().start;
    assert_same_heads(&start, &VALLEY, 1e-6);
}

#[test]
fn a_size_just_past_its_limit_is_refused_with_the_limit() {
    let valley: fn() -> Scratch = valley;
    for (model, file, from, to, limit) in [
        (valley, "dis", "NROW 2\nNCOL 3", "NROW 1\nNCOL 12500001", 25_000_000),
        (valley, "sfr", "NREACHES 3", "NREACHES 1000001", 1_000_000),
        (valley, "sfr", "0.03 2 1 1", "0.03 1001 1 1", 1000),
        (valley, "lak", "NLAKES 1", "NLAKES 1000001", 1_000_000),
        (valley, "lak", "NOUTLETS 1", "NOUTLETS 1000001", 1_000_000),
        (valley, "maw", "NMAWWELLS 1", "NMAWWELLS 1000001", 1_000_000),
        (valley, "tdis", "NPER 1", "NPER 100001", 100_000),
        (polygons, "disv", "NVERT 8", "NVERT 100000001", 100_000_000),
        (polygons, "gnc", "NUMALPHAJ 1", "NUMALPHAJ 101", 100),
        (unstructured, "disu", "NJA 10", "NJA 250000001", 250_000_000),
    ] {
        let scratch = model();
        scratch.edit(file, from, to);
        scratch.refuses("check mfsim.nam", 2, &[file, &format!("the limit is {limit}\n")]);
    }
}
