//! Projects of several layers, from rasters.

use crate::support::modflow::saved_heads;
use crate::support::*;

/// Sand over clay over gravel, on the grid of [`small_project`]. The clay pinches out in the east,
/// the sand is absent from one corner, and the gravel from another.
pub fn basin() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("sand.asc", ascii_grid("-9999 30 30 30\n31 31 31 31\n32 32 32 32"));
    scratch.write("clay.asc", ascii_grid("8 6 0 0\n8 6 2 0\n8 6 2 0"));
    scratch.write("gravel.asc", ascii_grid("0 0 0 0\n1 1 1 1\n2 2 2 -9999"));
    scratch.write("k.txt", "20 20 30 30\n20 20 30 30\n4*25\n");
    scratch.write(
        "wells.csv",
        "name,x,y,layer,screen top depth (m),screen bottom depth (m),rate (m3/d)\n\
         A,500250,4000150,gravel,,,120\nB,500150,4000050,,8,40,250\n",
    );
    scratch.write(
        "rivers.csv",
        "row,column,stage (m),bed (m),conductance (m2/d)\n1,4,41,39,200\n2,4,40,28,100\n",
    );
    scratch.write(
        "project.toml",
        r#"format = 1
[aquifer]
crs = "EPSG:32640"
top = "50 m"
recharge = "1 mm/d"
vertical_ratio = 0.1
specific_storage = "1e-4 1/m"
wells = "wells.csv"
rivers = "rivers.csv"
general_heads = { edge = "west", head = "42 m", conductance = "0.5 m/d" }
[[aquifer.layers]]
name = "sand"
bottom = { file = "sand.asc", unit = "m" }
conductivity = "5 m/d"
specific_yield = 0.15
[[aquifer.layers]]
name = "clay"
thickness = { file = "clay.asc", unit = "m" }
conductivity = "0.01 m/d"
vertical_conductivity = "0.002 m/d"
confined = true
[[aquifer.layers]]
name = "gravel"
bottom = { file = "gravel.asc", unit = "m" }
conductivity = { cells = "k.txt", unit = "m/d" }
confined = true
"#,
    );
    scratch
}

pub fn heads(scratch: &Scratch, arguments: &str) -> Vec<f64> {
    let result = scratch.result(&format!("simulate {arguments}"));
    assert_near(number(&result["budget"]["discrepancy_percent"]), 0.0, 1e-3);
    saved_heads(scratch, "out/heads.hds")
}

/// Recharge of 1 mm/d sinks through three confined layers of 10 m to a head of 40 m in the lowest.
fn column() -> Scratch {
    let scratch = small_project();
    scratch.write(
        "project.toml",
        r#"format = 1
[aquifer]
top = { file = "top.asc", unit = "m" }
confined = true
recharge = "1 mm/d"
conductivity = "1 m/d"
vertical_ratio = 0.1
fixed_heads = { file = "heads.csv", layers = 3 }
layers = [
  { thickness = "10 m" },
  { name = "clay", thickness = "10 m", conductivity = "0.02 m/d" },
  { thickness = "10 m", vertical_conductivity = "0.5 m/d" },
]
"#,
    );
    scratch.write("top.asc", ascii_grid(&format!("30{}", " -9999".repeat(11))));
    scratch
}

#[test]
fn water_sinks_through_layers_in_series_and_settings_reach_each() {
    let scratch = column();
    for (setting, [sand, clay, gravel]) in [
        ("name=column", [0.1, 0.002, 0.5]),
        ("aquifer.conductivity=x2", [0.2, 0.004, 0.5]),
        ("aquifer.layers.1.conductivity=x2", [0.2, 0.002, 0.5]),
        ("aquifer.layers.clay.conductivity=x3", [0.1, 0.006, 0.5]),
        ("aquifer.layers.clay.vertical_conductivity=1~m/d", [0.1, 1.0, 0.5]),
        ("aquifer.vertical_conductivity=x2", [0.2, 0.004, 1.0]),
        ("aquifer.vertical_ratio=x2", [0.2, 0.004, 1.0]),
    ] {
        let found = heads(&scratch, &format!("project.toml --set {setting}"));
        assert_near(found[0], 40.0 + 1e-3 * (5.0 / sand + 10.0 / clay + 5.0 / gravel), 1e-7);
    }
}

#[test]
fn a_layered_project_has_modflow_s_heads_and_its_export_reads_back() {
    // From MODFLOW 6.6.3, on the export: the middle row of each layer.
    let expected = [
        [41.202_071, 40.932_815, 40.720_792, 40.492_745],
        [40.858_860, 40.651_941, 40.526_785, f64::NAN],
        [40.493_799, 40.373_115, 40.337_927, 40.396_159],
    ];
    let scratch = basin();
    let found = heads(&scratch, "project.toml");
    let middle: Vec<f64> = found.chunks(12).flat_map(|layer| &layer[4..8]).copied().collect();
    assert_same_heads(&middle, expected.as_flattened(), 1e-5);
    for conductance in ["upstream", "harmonic"] {
        let project = format!("project.toml --set aquifer.conductance={conductance}");
        scratch.succeed(&format!("export {project} --out {conductance}"));
        let own = heads(&scratch, &project);
        assert_same_heads(&heads(&scratch, &format!("{conductance}/mfsim.nam")), &own, 1e-6);
    }
}

#[test]
fn boundaries_and_wells_find_their_layers() {
    let scratch = basin();
    let model =
        project::Project::read(&project::Document::open(&scratch.path("project.toml")).unwrap());
    let stresses = model.unwrap().model.unwrap().stresses;
    let recharged = (0..36).filter(|&cell| stresses.recharge[cell] > 0.0);
    assert_eq!(Vec::from_iter(recharged), Vec::from_iter(1..13));
    assert_eq!(Vec::from_iter(stresses.rivers.iter().map(|it| it.cell)), [3, 31]);
    // B is open to 10 m of sand, 6 m of clay and 16 m of gravel.
    let rates = [120.0, 250.0 * 50.0 / 450.06, 250.0 * 0.06 / 450.06, 250.0 * 400.0 / 450.06];
    assert_eq!(Vec::from_iter(stresses.wells.iter().map(|it| it.cell)), [30, 9, 21, 33]);
    assert_same_heads(
        &Vec::from_iter(stresses.wells.iter().map(|it| it.rate * 86_400.0)),
        &rates,
        1e-9,
    );
    // In the north the sand is absent, and the clay lies above the head.
    assert_eq!(stresses.general_heads.len(), 7);
    let conductance: f64 = stresses.general_heads.iter().map(|it| it.conductance).sum();
    assert_near(conductance * 86_400.0, 150.0, 1e-9);
}

#[test]
fn changes_over_time_reach_every_layer_of_a_well_and_only_the_top_gets_rain() {
    let scratch = basin();
    scratch.write("rates.csv", "name,period,rate (m3/d)\nB,2,400\n");
    scratch.write("rain.csv", "period,recharge (mm/d)\n2,3\n");
    scratch.write("points.csv", "name,row,column,layer\nupper,2,2,1\nlower,2,2,3\n");
    let time = "[time]\nperiods = [{ length = '1 d', steady = true }, { length = '10 d' }]\n\
                wells = 'rates.csv'\nrecharge = 'rain.csv'\nhydrographs = 'points.csv'";
    scratch.write("project.toml", scratch.read("project.toml") + time);
    let found = heads(&scratch, "project.toml");
    let result = read_json(&scratch.path("out/result.json"));
    let graphs = &result["history"]["hydrographs"];
    assert_near(number(&graphs[0]["head_m"][1]), found[5], 1e-9);
    assert_near(number(&graphs[1]["head_m"][1]), found[29], 1e-9);
    assert_eq!(graphs[1]["layer"], 3);
    let last = &result["history"]["periods"][1]["budget"]["terms"];
    assert_near(number(&last["wells"]["out_m3_per_day"]), 520.0, 1e-6);
    assert_near(number(&last["recharge"]["in_m3_per_day"]), 360.0, 1e-6);
}

#[test]
fn one_layer_of_a_modflow_model_can_be_changed() {
    let scratch = crate::modflow_packages::polygons();
    let set = heads(
        &scratch,
        "mfsim.nam --set aquifer.layers.2.conductivity=x3 --set aquifer.layers.1.vertical_conductivity=0.1~m/d",
    );
    scratch.refuses(
        "check mfsim.nam --set aquifer.layers.3.conductivity=x3",
        2,
        &["only 2 layers"],
    );
    scratch.refuses(
        "check mfsim.nam --set aquifer.layers.1.confined=true",
        2,
        &["no effect beside"],
    );
    scratch.edit("npf", "K\nCONSTANT 5", "K LAYERED\nCONSTANT 5\nCONSTANT 15");
    scratch.edit("npf", "K22\nCONSTANT 2", "K22 LAYERED\nCONSTANT 2\nCONSTANT 6");
    scratch.edit("npf", "K33\nCONSTANT 0.2", "K33 LAYERED\nCONSTANT 0.1\nCONSTANT 0.6");
    assert_same_heads(&set, &heads(&scratch, "mfsim.nam"), 1e-8);
}

#[test]
fn two_hundred_layers_are_the_limit() {
    let scratch = column();
    let set = |count: usize| {
        format!("project.toml --set aquifer.layers=[{}]", "{thickness='1m'},".repeat(count))
    };
    assert_near(heads(&scratch, &set(200))[0], 40.02, 1e-7);
    scratch.refuses(&format!("check {}", set(201)), 2, &["from 1 to 200 layers"]);
}

#[test]
fn mistakes_in_layers_are_named() {
    for (file, from, to, phrase) in [
        ("project.toml", "conductivity = \"5 m/d\"", "", "aquifer.layers.sand.conductivity"),
        ("project.toml", "top = \"50 m\"", "top = \"20 m\"", "no thickness anywhere"),
        ("project.toml", "[aquifer]", "[aquifer]\nbottom = \"0 m\"", "beside `layers`"),
        ("project.toml", "\"0.5 m/d\"", "\"0.5 m/d\", layers = 4", "from 1 to 3"),
        ("project.toml", "\"clay\"\n", "\"sand\"\n", "an earlier layer has this name"),
        ("wells.csv", "gravel", "marl", "there is no layer"),
        ("wells.csv", "500250,4000150,gravel", "500350,4000150,2", "layer 2 is absent there"),
        ("wells.csv", "8,40", "80,90", "is in no layer"),
        ("k.txt", "4*25", "25", "it has 9 numbers; give 12"),
    ] {
        let scratch = basin();
        scratch.edit(file, from, to);
        scratch.refuses("check project.toml", 2, &[phrase]);
    }
    for (file, from, to, phrase) in [
        ("project.toml", "vertical_ratio = 0.1", "", "vertical conductivity of layers 1"),
        ("project.toml", "vertical_ratio = 0.1", "vertical_ratio = 10", "vertical over horizontal"),
        ("project.toml", "specific_storage = \"1e-4 1/m\"", "", "no `specific_storage` is given"),
        ("wells.csv", "gravel", "", "are taken to be open to all"),
        ("gravel.asc", "\n1 1", "\n45 1", "above the layer's top in 1 cell"),
    ] {
        let scratch = basin();
        assert!(!scratch.succeed("check project.toml").stderr.contains("warning"));
        scratch.edit(file, from, to);
        scratch.refuses("check project.toml", 0, &[phrase]);
    }
}
