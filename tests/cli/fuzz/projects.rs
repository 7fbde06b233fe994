//! Project files, tables and GIS files.

use serde_json::{Value, json};

use super::*;

fn full_project() -> Scratch {
    let scratch = small_project();
    scratch.write("rain.csv", "date;factor\n21 Mar 2024;1,5\n1403/02/01;0,25\n");
    scratch.write(
        "project.toml",
        scratch.read("project.toml").replace("bottom.tif", "bottom.asc")
            + r#"specific_yield = 0.1
[time]
start = "2024-03-21"
periods = [{ length = "10 d", steps = 4, growth = 1.5, repeat = 3 }]
recharge = "rain.csv"
[supply]
demand = "1 590 000 m3/yr"
destination = { x = 500100, y = 4000100 }
existing = "wells.csv"
[wells]
count = 2
clearance = "150 ft"
[costs]
drilling = [[0, 1], [100, 2]]
"#,
    );
    scratch
}

#[test]
fn project_files_and_units() {
    fuzz(&full_project(), "project.toml", &["project.toml"]);
}

#[test]
fn layers_and_screens() {
    fuzz(
        &crate::layers::basin(),
        "project.toml",
        &["project.toml", "wells.csv", "rivers.csv", "k.txt"],
    );
}

#[test]
fn limits_on_surface_water_and_the_build_of_wells() {
    let scratch = crate::surface_water_limits::two_streams();
    let keys = "count = 1\ndepth = '40 m'\nefficiency = 0.8\nscreens = [[1, 1]]\ncandidates = 'trial.csv'\n\
                streams = [{ name = 'Foot', reaches = [[5, 7]], max_depletion = '900 m3/d' }]\n\
                lakes = [{ name = 'Mere', max_fall = '2 m', min_stage = '40 m' }]";
    scratch.edit("project.toml", "count = 1", keys);
    let pump = "pump = { price = 900, rate = '5 L/s', lift = '9 m' }\npipe_per_m";
    scratch.edit("project.toml", "pipe_per_m", pump);
    fuzz(&scratch, "project.toml", &["project.toml", "trial.csv"]);
}

#[test]
fn schedules_and_allocations() {
    for example in ["coastal", "yazd", "karaj", "yamchi"] {
        fuzz(&Scratch::with_example(example), "project.toml", &["project.toml"]);
    }
}

/// Values of every type, and at the edges of what keys take.
fn odd_values() -> Vec<Value> {
    let mut values = json!([
        null, true, 0, 1, 2, -1, 0.5, 1e29, 1e-300, 100_000, "", "auto", "x0", "x-1", "x1e300",
        [], {}, [[]], [null], [{}], [[1, 1]], [[0, 0], [0, 0]], { "factor": 0 }, "wells.csv",
        { "file": "wells.csv", "column": "x" }, { "samples": "wells.csv", "column": "x", "unit": "m" }
    ]);
    let quantities = ["m", "d", "m3", "m3/d", "m/d", "km2"]
        .iter()
        .flat_map(|unit| ["0", "1e-300", "1e22"].map(|size| format!("{size} {unit}").into()));
    values.as_array_mut().unwrap().drain(..).chain(quantities).collect()
}

/// Adds the dotted path of every key that the schema allows under `path`, and takes the first item
/// of each list that the document has.
fn add_keys(path: &str, part: &Value, schema: &Value, document: &Document, keys: &mut Vec<String>) {
    let name = part["$ref"].as_str().and_then(|reference| reference.rsplit('/').next());
    let part = name.map_or(part, |name| &schema["definitions"][name]);
    for form in ["allOf", "anyOf"].iter().filter_map(|word| part[word].as_array()).flatten() {
        add_keys(path, form, schema, document, keys);
    }
    for (name, inner) in part["properties"].as_object().into_iter().flatten() {
        let key = format!("{path}{name}");
        if let Some(value) = document.get(&key) {
            let item = if value.is_array() { "1." } else { "" };
            add_keys(&format!("{key}.{item}"), inner, schema, document, keys);
        }
        keys.push(key);
    }
}

#[test]
fn any_value_in_any_key() {
    let (schema, values) = (project::schema(), odd_values());
    let examples = ["coastal", "yazd", "karaj", "yamchi"].map(Scratch::with_example);
    for scratch in examples.iter().chain([&full_project(), &crate::layers::basin()]) {
        let (original, mut keys) = (Document::open(&scratch.path("project.toml")).unwrap(), vec![]);
        add_keys("", &schema, &schema, &original, &mut keys);
        let mut accepted = 0;
        for round in 0..rounds() {
            let (mut random, mut document) =
                (Xoshiro256PlusPlus::seed_from_u64(round), original.clone());
            let key = &keys[random.random_range(0..keys.len())];
            let value = &values[random.random_range(0..values.len())];
            let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                document.set(key, value.clone()).and_then(|()| Project::read(&document))
            }));
            match read.unwrap_or_else(|_| panic!("{key} = {value}")) {
                Ok(_) => accepted += 1,
                Err(errors) => assert!(!errors.all().is_empty(), "{key} = {value}: no reason"),
            }
        }
        assert!(accepted > 0 && accepted < rounds());
    }
}

#[test]
fn tables() {
    fuzz(&full_project(), "project.toml", &["wells.csv", "heads.csv", "rain.csv"]);
}

#[test]
fn dated_wide_and_joined_tables() {
    let scratch = full_project();
    let wells = r#"wells = { file = "register.csv", average = { from = 2019, to = "2020-06" }, join = { file = "use.csv", on = "site" } }"#;
    scratch.edit("project.toml", "wells = \"wells.csv\"", wells);
    scratch.edit("project.toml", "[supply]", "wells = \"log.csv\"\n[supply]");
    let allocation = r#"[allocation]
steps = 3
first_month = "Mehr"
rivers = [{ name = "r", supply = { file = "flow.csv", column = "flow" } }]
demands = [{ name = "d", volume = { file = "need.csv", column = "need" } }]
links = [{ from = "r", to = "d" }]
"#;
    scratch.write("project.toml", scratch.read("project.toml") + allocation);
    let files = [
        ("register.csv", "site,x,y\n07,500250,4000150\nB,500150,4000050\n"),
        ("use.csv", "site,2019 (m3/d),2020 (m3/d)\n7,10,20\nb,5,\n"),
        (
            "log.csv",
            "name,date (d/m/y),time,tz,end date,rate (L/s)\nB,22/3/24,8:30,EST,2/4/24,1\n7,1/4/24,2 pm,EDT,,2\n",
        ),
        ("flow.csv", "water year,month,flow (MCM)\n2019-20,Oct,1\n2019-20,Nov,2\n2019-20,Dec,3\n"),
        ("need.csv", "step,month,need (MCM)\n3,Azar,1\n2,Aban,2\n1,Mehr,3\n"),
    ];
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    fuzz(&scratch, "project.toml", &files.map(|file| file.0));
}

#[test]
fn calibration_settings_and_pump_tests() {
    let scratch = small_project();
    scratch.write(
        "tests.csv",
        "x,y,T (m2/d),thickness (ft),K (m/s)\n500150,4000150,900,80,\n500250,4000250,,,2e-4\n",
    );
    let sections = r#"conductance_factors = { rivers = 0.5 }
[calibration]
pump_tests = "tests.csv"
bounds = { conductivity = ["1 m/d", "x10"], recharge = ["x0.5", "2 mm/d"] }
[fit]
observations = 3
error = "0.2 m"
warnings = ["a doubt"]
checksums = [1.5, 0]
"#;
    scratch.write("project.toml", scratch.read("project.toml") + sections);
    fuzz(&scratch, "project.toml", &["project.toml", "tests.csv"]);
}

#[test]
fn observed_heads() {
    let scratch = full_project();
    let project = Project::read(&Document::open(&scratch.path("project.toml")).unwrap()).unwrap();
    let (model, path, mut accepted) = (project.model.unwrap(), scratch.path("observed.csv"), 0);
    let original = "name,x,y,date,ground (m),depth to water (ft),error (m)\nA,500150,4000150,2024-03-25,49,31.5,0.1\nB,500250,4000250,2024-04-02,48,dry,0.2\nC,500250,4000050,2024-04-02,,28,0.2\n";
    for round in 0..rounds() {
        let bytes = mutated(original.as_bytes(), &mut Xoshiro256PlusPlus::seed_from_u64(round));
        scratch.write("observed.csv", &bytes);
        match project::Observations::read_file(&path, &model, &mut Default::default()) {
            Ok(_) => accepted += 1,
            Err(errors) => assert!(!errors.all().is_empty(), "round {round}: no reason"),
        }
    }
    assert!(accepted > 0 && accepted < rounds());
}

#[test]
fn untidy_tables() {
    let scratch = small_project();
    let wells = "# Rates in gpm; missing: -1\nname,x,y,rate,unit,status,hours\n,m,m,-,,,\n\
                 #1,500250,4000150,12 E,L/s,active,8\nSubtotal,,,12\n\nunit,rate,y,x\n\
                 gpm (UK),99,4000050,500150\nTotal,111\n";
    scratch.write("wells.csv", wells);
    scratch.write("k.csv", "x,y,k (ft/d)\n500250,4000150,20\n500150,4000050,-999\n1,1,dry\n");
    scratch.edit("heads.csv", "(m)", "(m NAVD88)");
    scratch.edit("project.toml", "\"20 m/d\"", "{ samples = \"k.csv\", column = \"k\" }");
    fuzz(&scratch, "project.toml", &["wells.csv", "k.csv", "heads.csv"]);
}

#[test]
fn workbook_parts() {
    let sheets = ["note\n7%", "x,y,rate (L/s),use\n!500250,4000150,1,5%\n500150,4000050,^,9%"];
    for format in workbooks::FORMATS {
        let (scratch, file, mut accepted) = (small_project(), format!("wells.{format}"), 0);
        scratch.edit("project.toml", "wells.csv", &file);
        let document = Document::open(&scratch.path("project.toml")).unwrap();
        for round in 0..rounds() / 3 {
            let mut parts = workbooks::parts(format, &sheets);
            let index = round as usize % parts.len();
            parts[index].1 =
                mutated(&parts[index].1, &mut Xoshiro256PlusPlus::seed_from_u64(round));
            scratch.write(&file, workbooks::packed(format, &parts));
            let read =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| Project::read(&document)));
            match read.unwrap_or_else(|_| panic!("round {round}, {file}")) {
                Ok(_) => accepted += 1,
                Err(errors) => assert!(!errors.all().is_empty(), "round {round}: no reason"),
            }
        }
        assert!(accepted > 0 && accepted < rounds() / 3, "{file}");
    }
}

#[test]
fn rasters_in_text() {
    let scratch = small_project();
    scratch.write("top.dat", "4*50\n51, 52, 53, 54 # row 2\n5.5D1 55 55 nan\n");
    scratch.write(
        "k.xyz",
        "x,y,k (m/d)\n500100,4000300,5\n500300,4000300,6\n500100,4000100,7\n500300,4000100,8\n",
    );
    scratch.edit("project.toml", "\"50 m\"", r#"{ file = "top.dat", unit = "m", upper_left = [500000, 4000300], cell_size = "100 m", shape = [3, 4], rotation = 0 }"#);
    scratch.edit(
        "project.toml",
        "\"20 m/d\"",
        r#"{ file = ["k.xyz"], fill = "200 m", nodata = [-1] }"#,
    );
    scratch.edit("project.toml", "\"bottom.tif\"", r#""bottom.asc", band = "1-1""#);
    fuzz(&scratch, "project.toml", &["top.dat", "k.xyz", "bottom.asc", "project.toml"]);
}

#[test]
fn boundaries_and_places() {
    use crate::plain::{geojson, line, plain, rectangle};

    let scratch = plain(
        r#"lakes = { file = "lake.geojson", leakance = "0.1 1/d" }
general_heads = "line.geojson"
drains = "drains.csv"
[aquifer.fixed_heads]
edge = ["north"]
head = { file = "chd.dat", list_column = 4, unit = "m", shape = [1, 2], upper_left = [500000, 4001000], cell_size = "500 m" }"#,
    );
    let ends = json!({ "head_start (m)": 45, "head_end (m)": 40, "conductance (m/d)": 2 });
    scratch.write("lake.geojson", geojson(&[rectangle([120.0; 2], [340.0; 2], json!({}))]));
    scratch.write("line.geojson", geojson(&[line(&[[1000.0, 0.0], [1010.0, 900.0]], ends)]));
    scratch.write("chd.dat", "1 1 1 40.5\n1 1 2 41\n2 1 2 42\n");
    scratch.write(
        "drains.csv",
        "latitude,longitude,datum,depth (m),conductance (m2/d)\n36 08 50,57°0'20\"E,WGS72,2,40\n360855,570025,EPSG:4326,1,9\n",
    );
    let files = ["project.toml", "lake.geojson", "line.geojson", "chd.dat", "drains.csv"];
    fuzz(&scratch, "project.toml", &files);
}
