//! Siting in layers: the choice of a screen, and the lowest pumping level.

use crate::support::modflow::{model, saved_heads};
use crate::support::*;

/// Three confined layers of 3 x 4 cells of 100 m under ground at 60 m, with heads of 50 m along the
/// west side. Deeper layers are more permeable, and dearer to reach.
pub fn layered() -> Scratch {
    let fixed: Vec<String> =
        (0..9).map(|it| format!("{} {} 1 50", it / 3 + 1, it % 3 + 1)).collect();
    let scratch = model(
        "",
        &[
            (
                "dis",
                &[
                    ("DIMENSIONS", "NLAY 3; NROW 3; NCOL 4"),
                    (
                        "GRIDDATA",
                        "DELR; CONSTANT 100; DELC; CONSTANT 100; TOP; CONSTANT 60; BOTM LAYERED; CONSTANT 30; CONSTANT 0; CONSTANT -30",
                    ),
                ],
            ),
            ("ic", &[("GRIDDATA", "STRT; CONSTANT 50")]),
            (
                "npf",
                &[(
                    "GRIDDATA",
                    "ICELLTYPE; CONSTANT 0; K LAYERED; CONSTANT 1; CONSTANT 3; CONSTANT 9; K33; CONSTANT 0.01",
                )],
            ),
            ("chd", &[("PERIOD 1", &fixed.join("; "))]),
        ],
    );
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\n\
         [supply]\ndemand = '1000 m3/d'\ndestination = { x = 400, y = 120 }\n\
         [wells]\ncount = 2\nmin_rate = '500 m3/d'\nmin_level = '45 m'\n\
         [costs]\ndrilling = [[0, 0], [100, 100000]]\npipe_per_m = 20\nenergy_per_m3_per_m = 0.001\nyears = 10",
    );
    scratch
}

#[test]
fn the_search_finds_the_places_and_screens_that_exhaustion_does() {
    let scratch = layered();
    let well = |site: usize| format!("{},{},{},500", site / 3 % 3 + 1, site % 3 + 2, site / 9 + 1);
    let pairs = (0..27).flat_map(|first| (0..first).map(move |second| [first, second]));
    let rows = pairs.flat_map(|pair| {
        pair.map(|site| format!("{pair:?}").replace(',', "") + "," + &well(site) + "\n")
    });
    scratch.write(
        "all.csv",
        "layout,row,column,layer,rate (m3/d)\n".to_owned() + &rows.collect::<String>(),
    );
    let all = scratch.result("compare project.toml all.csv");
    let (kept, broken): (Vec<_>, Vec<_>) =
        list(&all["layouts"]).iter().partition(|it| it["feasible"] == true);
    let best = kept.into_iter().map(total).fold(f64::INFINITY, f64::min);
    assert!(broken.iter().all(|it| it["broken_rules"] == serde_json::json!(["level"])));
    assert!(broken.into_iter().any(|it| total(it) < best), "the lowest level does not bind");

    for method in ["", " --set search.method=swarm"] {
        let found = scratch.result(&format!("site project.toml{method}"));
        assert_near(total(&found) / best, 1.0, 1e-6);
        assert!(number(&found["lower_bound"]) <= best * (1.0 + 1e-6));
        for well in list(&found["wells"]) {
            assert_eq!(number(&well["depth_m"]), 30.0 * number(&well["last_layer"]));
            assert_near(number(&well["level_m"]) + number(&well["drawdown_m"]), 50.0, 1e-6);
        }
    }
    scratch.write("found.csv", scratch.read("out/wells.csv"));
    assert_near(
        total(&scratch.result("compare project.toml found.csv")["layouts"][0]) / best,
        1.0,
        1e-6,
    );
}

#[test]
fn the_search_finds_the_screens_over_several_layers_that_exhaustion_does() {
    const SCREENS: [[usize; 2]; 4] = [[1, 1], [1, 2], [2, 3], [1, 3]];
    let scratch = layered();
    let rules =
        format!("min_level = '46.5 m'\nradius = '0.2 m'\nefficiency = 0.9\nscreens = {SCREENS:?}");
    scratch.edit("project.toml", "min_level = '45 m'", &rules);
    let pump = "years = 10\npump = { price = 9000, rate = '500 m3/d', lift = '10 m' }";
    scratch.edit("project.toml", "years = 10", pump);
    let mut table = "layout,row,column,first layer,last layer,rate (m3/d)\n".to_owned();
    for pair in (0..36).flat_map(|first| (0..first).map(move |second| [first, second])) {
        for site in pair {
            let ([first, last], [row, column]) =
                (SCREENS[site / 9], [site / 3 % 3 + 1, site % 3 + 2]);
            table += &format!("{} {},{row},{column},{first},{last},500\n", pair[0], pair[1]);
        }
    }
    scratch.write("all.csv", table);
    let all = scratch.result("compare project.toml all.csv");
    let kept = list(&all["layouts"]).iter().filter(|it| it["feasible"] == true);
    let best = kept.map(total).fold(f64::INFINITY, f64::min);

    for method in [" --set search.method=swarm", ""] {
        let found = scratch.result(&format!("site project.toml{method}"));
        assert_near(total(&found) / best, 1.0, 1e-6);
        assert!(number(&found["lower_bound"]) <= best * (1.0 + 1e-6));
        assert!(list(&found["wells"]).iter().any(|well| well["first_layer"] != well["last_layer"]));
    }
    scratch.write("found.csv", scratch.read("out/wells.csv"));
    assert_near(
        total(&scratch.result("compare project.toml found.csv")["layouts"][0]) / best,
        1.0,
        1e-6,
    );
}

/// MODFLOW 6.6.3 gives these for a MAW with `THIEM`, whose equivalent radius is 0.8 % more than Peaceman's.
#[test]
fn a_well_in_three_layers_has_modflow_s_level_and_shares() {
    let scratch = layered();
    scratch.write(
        "well.csv",
        "x,y,first layer,last layer,rate (m3/d)\n350,150,1,3,1000\n250,150,2,2,800",
    );
    let radius = "--set wells.radius=0.2m";
    let compared = scratch.result(&format!("compare project.toml well.csv {radius}"));
    let well = &compared["layouts"][0]["wells"][0];
    assert_near(number(&well["level_m"]), 43.6642, 5e-3);
    for (found, expected) in list(&well["by_layer_m3_per_year"]).iter().zip([79.80, 48.70, 871.50])
    {
        assert_near(number(found) / 365.25, expected, 0.5);
    }
    let simulated = scratch.result(&format!("simulate project.toml --layout well.csv {radius}"));
    assert_near(number(&simulated["wells"][0]["head_m"]), number(&well["level_m"]), 1e-4);

    let export = format!("export project.toml --layout well.csv --out model {radius}");
    assert!(scratch.succeed(&export).stdout.contains("well-levels.csv"));
    let heads = |run: &str| {
        scratch.result(run);
        saved_heads(&scratch, "out/heads.hds")
    };
    let own = heads(&format!("simulate project.toml --layout well.csv {radius}"));
    for copy in ["model", "model/drawdown"] {
        assert_same_heads(&heads(&format!("simulate {copy}/mfsim.nam")), &own, 1e-6);
    }
}

#[test]
fn screens_limit_the_layers_and_wrong_ones_are_named() {
    let scratch = layered();
    let found = scratch.result("site project.toml --set wells.screens=[[3,3]]");
    assert!(list(&found["wells"]).iter().all(|well| well["first_layer"] == 3));
    scratch.refuses(
        "check project.toml --set wells.screens=[[4,4]]",
        2,
        &["from 1 at the top to 3"],
    );
    scratch.refuses("check project.toml --set wells.screens=[[3,2]]", 2, &["swap them"]);
    for (table, phrase) in [
        ("x,y,rate (m3/d)\n150,50,1", "needs the columns `first layer`"),
        ("x,y,layer,rate (m3/d)\n150,50,0,1", "there is no layer \"0\""),
        ("x,y,first layer,last layer,rate (m3/d)\n150,50,2,1,1", "swap them"),
    ] {
        scratch.write("wells.csv", table);
        scratch.refuses("compare project.toml wells.csv --out out", 2, &[phrase]);
    }
}

/// The aquifer of [`layered`] as DISU.
fn layered_as_nodes() -> Scratch {
    let scratch = layered();
    let at = |node: usize| [node / 12, node / 4 % 3, node % 4];
    let each = |value: &dyn Fn(usize) -> String| (0..36).map(value).collect::<Vec<_>>().join("\n");
    let links = |node: usize| {
        let apart = move |other: usize| {
            (0..3).map(|axis| at(node)[axis].abs_diff(at(other)[axis])).sum::<usize>()
        };
        std::iter::once(node).chain((0..36).filter(move |&other| apart(other) == 1))
    };
    let by_link = |beside: usize, vertical: usize| {
        each(&|node| {
            links(node)
                .map(|other| {
                    format!("{} ", if at(other)[0] == at(node)[0] { beside } else { vertical })
                })
                .collect()
        })
    };
    let vertices: String =
        (0..20).map(|it| format!("{} {} {}\n", it + 1, it % 5 * 100, 300 - it / 5 * 100)).collect();
    let cells = each(&|node| {
        let ([_, row, column], first) = (at(node), at(node)[1] * 5 + at(node)[2] + 1);
        format!(
            "{} {} {} 4 {first} {} {} {}",
            node + 1,
            column * 100 + 50,
            250 - row * 100,
            first + 1,
            first + 6,
            first + 5
        )
    });
    let level = |below: i32| each(&|node| (60 - 30 * (at(node)[0] as i32 + below)).to_string());
    scratch.write(
        "dis",
        format!(
            "BEGIN DIMENSIONS\nNODES 36\nNJA {}\nNVERT 20\nEND DIMENSIONS\n\
             BEGIN GRIDDATA\nTOP\nINTERNAL\n{}\nBOT\nINTERNAL\n{}\nAREA\nCONSTANT 10000\nEND GRIDDATA\n\
             BEGIN CONNECTIONDATA\nIAC\nINTERNAL\n{}\nJA\nINTERNAL\n{}\nIHC\nINTERNAL\n{}\nCL12\nINTERNAL\n{}\n\
             HWVA\nINTERNAL\n{}\nEND CONNECTIONDATA\n\
             BEGIN VERTICES\n{vertices}END VERTICES\nBEGIN CELL2D\n{cells}\nEND CELL2D\n",
            (0..36).flat_map(links).count(),
            level(0),
            level(1),
            each(&|node| links(node).count().to_string()),
            each(&|node| links(node).map(|other| format!("{} ", other + 1)).collect()),
            by_link(1, 0),
            by_link(50, 15),
            by_link(100, 10_000),
        ),
    );
    scratch.edit("nam", "dis6", "disu6");
    let conductivity = each(&|node| [1, 3, 9][at(node)[0]].to_string());
    scratch.write("npf", format!("BEGIN GRIDDATA\nICELLTYPE\nCONSTANT 0\nK\nINTERNAL\n{conductivity}\nK33\nCONSTANT 0.01\nEND GRIDDATA"));
    let fixed: String = (0..9).map(|it| format!("{} 50\n", 4 * it + 1)).collect();
    scratch.write("chd", format!("BEGIN PERIOD 1\n{fixed}END PERIOD"));
    scratch
}

#[test]
fn the_same_aquifer_as_nodes_gets_the_same_wells() {
    let (layers, nodes) = (layered(), layered_as_nodes());
    for scratch in [&layers, &nodes] {
        scratch.write("lots.csv", "name,x,y\nA,160,140\nB,270,40\nC,390,210");
    }
    for settings in ["", "--set wells.screens=[[3,3]]", "--set wells.candidates=lots.csv"] {
        let [expected, found] =
            [&layers, &nodes].map(|it| it.result(&format!("site project.toml {settings}")));
        assert_near(total(&found) / total(&expected), 1.0, 1e-6);
        for field in ["name", "x", "y", "first_layer", "depth_m"] {
            assert_eq!(found["wells"][0][field], expected["wells"][0][field]);
        }
        nodes.write("found.csv", nodes.read("out/wells.csv"));
        let again = nodes.result(&format!("compare project.toml found.csv {settings}"));
        assert_near(total(&again["layouts"][0]) / total(&found), 1.0, 1e-6);
    }
    nodes.write("node.csv", "node,rate (m3/d)\n20,100");
    assert_eq!(
        nodes.result("compare project.toml node.csv")["layouts"][0]["wells"][0]["last_layer"],
        2
    );
    nodes.refuses("check project.toml --set wells.screens=[[2,3]]", 2, &["open to one cell"]);
}

#[test]
fn wells_are_sited_on_polygons() {
    let scratch = crate::modflow_packages::polygons();
    scratch.write(
        "project.toml",
        "format = 1\n[aquifer]\nmodflow = 'mfsim.nam'\n[supply]\ndemand = '5 m3/d'\n\
         destination = { x = 500150, y = 4000100 }\n[costs]\ndrilling = [[0, 0], [50, 100]]\npipe_per_m = 20",
    );
    // The nearest cell is dry in the upper layer, and the next holds a boundary.
    let well = &scratch.result("site project.toml")["wells"][0];
    assert_eq!(
        ["x", "y", "first_layer"].map(|field| number(&well[field])),
        [500_125.0, 4_000_075.0, 2.0]
    );
}

#[test]
fn the_community_problem_s_starting_layout_has_modflow_s_cost() {
    // Which cells drop out of the unconfined model moves its cost a little.
    for (example, cost, margin) in
        [("community", 141_301.50, 1.0), ("community-unconfined", 127_444.13, 60.0)]
    {
        let compared = Scratch::with_example(example).result("compare project.toml published.csv");
        assert_near(total(&compared["layouts"][0]), cost, margin);
    }
}

#[test]
fn the_confined_community_problem_is_sited_at_its_proved_optimum() {
    let found = Scratch::with_example("community").result("site project.toml");
    assert_near(total(&found), 139_876.04, 1.0);
}
