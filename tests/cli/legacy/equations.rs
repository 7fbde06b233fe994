//! Each program's own equations.

use super::*;

#[test]
fn every_flow_package_has_its_program_s_heads() {
    let scratch = layered();
    for name in ["lpf", "options", "upw", "bcf", "wetting"] {
        println!("{name}");
        assert_same_heads(
            &simulated(&scratch, &format!("{name}.nam")).0,
            &reference(&scratch, name),
            1e-6,
        );
    }
}

#[test]
fn nwt_conducts_through_the_upstream_thickness() {
    // 80 (80 - h) = (h - 40) (h - 60)
    let exact = 10.0 + 4100_f64.sqrt();
    assert_near(simulated(&three_cells("UPW"), "m.nam").0[1], exact, 1e-4);
}

#[test]
fn nwt_cuts_pumping_over_at_least_a_tenth_of_a_cell() {
    for (options, share, is_raised) in
        [("", 0.1, false), ("SPECIFY 0.3\n", 0.3, false), ("SPECIFY 1e-5 0\n", 0.1, true)]
    {
        for wells in [format!("1 0\n{options}"), format!("OPTIONS\n{options}END\n1 0\n")] {
            let scratch = three_cells("UPW");
            add(&scratch, "m.nam", "WEL 7 wel");
            scratch.write("wel", wells + "1\n1 1 2 -60000\n");
            let (heads, warnings) = simulated(&scratch, "m.nam");
            let wet = (heads[1] - 40.0) / (60.0 * share);
            let inflow = 800.0 * (80.0 - heads[1]) + 500.0 * (60.0 - heads[1]);
            assert_near(60_000.0 * wet * wet * (3.0 - 2.0 * wet), inflow, 0.1);
            assert_eq!(warnings.contains("PHIRAMP is raised"), is_raised);
        }
    }
}

#[test]
fn nwt_cuts_a_layout_s_pumping_in_a_model_without_wells() {
    let scratch = three_cells("UPW");
    scratch.write("well.csv", "row,column,rate (m3/d)\n1,2,60000\n");
    let head = simulated(&scratch, "m.nam --layout well.csv").0[1];
    assert!(head > 40.0 && head < 46.0, "{head}");
}

#[test]
fn a_table_gives_a_well_the_mean_rate_of_each_step() {
    let scratch = three_cells("UPW");
    add(&scratch, "m.nam", "WEL 7 wel\nDATA 40 rates");
    scratch.write("wel", "TABFILES 1 3\n1 0\n1\n40 3 1 1 2\n");
    scratch.write("rates", "0 -100\n0.25 -500\n9 0\n");
    assert_near(
        number(&scratch.result("simulate m.nam")["wells"][0]["asked_m3_per_day"]),
        400.0,
        1e-9,
    );
}

#[test]
fn an_unconfined_layer_of_bcf_has_no_top() {
    let scratch = three_cells("BCF6");
    scratch.write("flow", "0 -888 0 0 0 0\n11\nCONSTANT 1\nCONSTANT 10\n");
    scratch.edit("dis", "CONSTANT 100\nINTERNAL 1 (FREE) 0\n0 40 10", "CONSTANT 5\nCONSTANT 0");
    // With the arithmetic mean, Dupuit's parabola is exact.
    assert_near(simulated(&scratch, "m.nam").0[1], 5000_f64.sqrt(), 1e-7);
}

#[test]
fn a_cell_that_dries_in_the_first_iteration_stays_out() {
    let scratch = three_cells("LPF");
    add(&scratch, "m.nam", "WEL 7 wel");
    scratch.write("wel", "1 0\n1\n1 1 2 -2000\n");
    assert!(simulated(&scratch, "m.nam").0[1] > 60.0);
    // With 1 m of water, each face conducts 20 m2/d, and the well draws its cell down by 50 m.
    scratch.edit("bas", "80 70 60", "80 41 60");
    let (heads, warnings) = simulated(&scratch, "m.nam");
    assert!(heads[1].is_nan() && warnings.contains("went dry"), "{heads:?}");
}

#[test]
fn a_cell_that_modflow_s_iterations_may_dry_gets_a_warning() {
    let scratch = three_cells("LPF");
    assert!(!simulated(&scratch, "m.nam").1.contains("may dry"));
    scratch.edit("dis", "CONSTANT 100\nINTERNAL", "INTERNAL 1 (FREE) 0\n100 900 100\nINTERNAL");
    assert!(simulated(&scratch, "m.nam").1.contains("may dry"));
}

#[test]
fn a_river_whose_stage_is_under_its_bed_takes_water_at_any_head() {
    let scratch = three_cells("LPF");
    let heads = |package: &str, entry: &str| {
        let scratch = three_cells("LPF");
        add(&scratch, "m.nam", &format!("{package} 7 list"));
        scratch.write("list", format!("1 0\n1\n1 1 2 {entry}\n"));
        simulated(&scratch, "m.nam")
    };
    let (with_river, warnings) = heads("RIV", "90 100 95");
    assert_same_heads(&with_river, &heads("WEL", "-500").0, 1e-7);
    assert!(warnings.contains("line 3 has a stage under"), "{warnings}");
    add(&scratch, "m.nam", "GHB 7 list");
    scratch.write("list", "1 0\n1\n1 1 2 70 -5\n");
    scratch.refuses("check m.nam", 2, &["list, line 3", "a negative conductance in GHB"]);
}

#[test]
fn pcg_leaves_out_a_cell_without_neighbours() {
    let scratch = three_cells("LPF");
    scratch.edit("bas", "-1 1 -1", "-1 0 1");
    add(&scratch, "m.nam", "PCG 7 pcg\nRCH 8 rch");
    scratch.write("pcg", "50 30 1\n1e-6 1e-6 1 0 0 3 1\n");
    scratch.write("rch", "3 0\n1\nCONSTANT 0.001\n");
    let (heads, warnings) = simulated(&scratch, "m.nam");
    assert!(heads[2].is_nan() && warnings.contains("no active neighbour"), "{warnings}");
}

#[test]
fn a_schedule_says_when_it_draws_a_head_under_the_bottom() {
    let scratch = three_cells("LPF");
    scratch.edit("flow", "0 0\n1\n", "0 0\n0\n");
    scratch.write("wells.csv", "row,column\n1,2\n");
    let schedule = "schedule = { horizon = 'steady', wells = 'wells.csv', demand = '1000 m3/d' }";
    scratch.write("p.toml", format!("format = 1\naquifer = {{ modflow = 'm.nam' }}\n{schedule}"));
    let warns = |more: &str| {
        scratch
            .succeed(&format!("schedule p.toml --out out{more}"))
            .stderr
            .contains("under the bottom")
    };
    assert!(!warns("") && warns(" --set schedule.demand=90000~m3/d"));
}

#[test]
fn what_modflow_accepts_and_is_doubtful_gets_a_warning() {
    let cases = [
        (
            "m.riv",
            "1 3 1 56",
            "1 3 5 56",
            "inactive cells have no effect (the first at layer 1, row 3, column 5)",
        ),
        ("m.riv", "56 20 52", "56 20", "line 4 ends before Rbot"),
        ("m.pval", "2\nSAND", "3\nGravel 3\nSAND", "no package uses them (the first is GRAVEL)"),
        ("m.lpf", "CONSTANT 0.05", "CONSTANT -0.05", "15 cell(s) have a negative conductivity"),
        (
            "m.bas",
            "CONSTANT 1",
            "INTERNAL 1 (FREE) 0\n5*1\n4*1 0\n5*1",
            "at 1 place(s) an inactive cell lies between",
        ),
        ("m.wel", "4 0 AUX", "0 0 AUX", "MXACTW is 0"),
        ("lpf.nam", "LIST", "# Made by QSWATMOD\nLIST", "run by SWAT"),
        ("lpf.nam", "OC 23", "GWM 50 m.gwm\nOC 23", "managed wells are left out"),
    ];
    for (file, from, to, words) in cases {
        let scratch = layered();
        scratch.edit(file, from, to);
        let warnings = scratch.succeed("check lpf.nam").stderr;
        assert!(warnings.contains(words), "{words}: {warnings}");
    }
}
