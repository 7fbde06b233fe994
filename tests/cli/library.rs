//! The library beside the command: the same answers and files, and errors in place of panics.

use wellfield::{Comparison, Design, ErrorKind, Layout, Outcome, Project, Well};

use crate::support::*;

fn uncertain() -> (Scratch, Project) {
    let scratch = Scratch::with_copy_of(&repository("fixtures/uncertain"));
    let project = wellfield::open(scratch.path("project.toml")).unwrap();
    (scratch, project)
}

fn one_well(x: f64, y: f64, rate: f64) -> Layout {
    Layout::new("trial", [Well::new(x, y, rate)])
}

/// The command's arguments name files in full, as the library's do, so the records are the same too.
#[track_caller]
fn assert_as_command<T: Sync>(
    scratch: &Scratch,
    outcome: &Outcome<T>,
    command: &str,
    more: &[&str],
) {
    let mut run = scratch.wellfield(command);
    let printed = run
        .arg(scratch.path("project.toml"))
        .args(more)
        .args(["--out", "command"])
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&printed.stdout),
        outcome.summary() + "\nResults are in command\n"
    );
    outcome.write(scratch.path("library")).unwrap();
    let result = read_json(&scratch.path("command/result.json"));
    // A GeoPackage holds the time at which it was written.
    for name in list(&result["written"])
        .iter()
        .flat_map(|name| name.as_str())
        .filter(|name| !name.ends_with(".gpkg"))
    {
        let [ours, theirs] = ["library", "command"]
            .map(|folder| std::fs::read(scratch.path(folder).join(name)).unwrap());
        assert!(ours == theirs, "{command}: {name} differs");
    }
}

#[test]
fn workflows_on_an_uncertain_aquifer_write_the_command_s_files() {
    let (scratch, mut project) = uncertain();
    scratch.write("heads.csv", "x,y,head (m)\n500350,4000250,40.2\n500650,4000450,40.4\n");
    let [layout, heads] =
        ["existing.csv", "heads.csv"].map(|name| scratch.path(name).display().to_string());
    project.set("costs.years", 10).unwrap().set_seed(5).set_threads(2).unwrap();
    let same = |command: &str| format!("--set costs.years=10 --seed 5 --threads 1 {command}");

    assert_as_command(
        &scratch,
        &project.simulate_with(&layout).unwrap(),
        &same("simulate"),
        &["--layout", &layout],
    );
    assert_as_command(&scratch, &project.export().unwrap(), &same("export"), &[]);
    let compared = project.compare(&Comparison::of([&layout]).with_optimum()).unwrap();
    assert_as_command(&scratch, &compared, &same("compare"), &[&layout, "--optimum"]);
    let sited = project.site().unwrap();
    assert!(sited.layout.uncertainty.is_some());
    assert_as_command(&scratch, &sited, &same("site"), &[]);
    let studied = project.sensitivity(&Design::new().vary("supply.demand", "x0.5,x99")).unwrap();
    assert_as_command(
        &scratch,
        &studied,
        &same("sensitivity"),
        &["--vary", "supply.demand=x0.5,x99"],
    );
    assert_as_command(
        &scratch,
        &project.calibrate(&heads).unwrap(),
        &same("calibrate"),
        &["--observations", &heads],
    );
}

#[test]
fn schedules_and_allocations_write_the_command_s_files() {
    let scratch = Scratch::with_example("coastal");
    assert_as_command(
        &scratch,
        &wellfield::open(scratch.path("project.toml")).unwrap().schedule().unwrap(),
        "schedule",
        &[],
    );
    let scratch = Scratch::with_example("yazd");
    assert_as_command(
        &scratch,
        &wellfield::open(scratch.path("project.toml")).unwrap().allocate().unwrap(),
        "allocate",
        &[],
    );
}

#[test]
fn a_layout_in_memory_is_priced_as_one_in_a_file_whatever_ran_before() {
    let (scratch, mut project) = uncertain();
    scratch.write("trial.csv", "x,y,rate (m3/yr)\n500350,4000250,219150\n");
    for _with_uncertainty_and_without in 0..2 {
        let in_file = project.compare(&Comparison::of([scratch.path("trial.csv")])).unwrap();
        let sited = project.site().unwrap();
        let good = one_well(500_350.0, 4_000_250.0, 219_150.0);
        let priced = project.price(&[one_well(0.0, 0.0, 1.0), good]).unwrap();
        assert_eq!(priced[0].as_ref().unwrap_err().kind(), ErrorKind::Input);
        assert_eq!(priced[1].as_ref(), Ok(&in_file.layouts[1].layout));
        assert_eq!(project.site().unwrap().search, sited.search);
        project.remove("uncertainty").unwrap();
    }
}

#[test]
fn layouts_of_one_name_are_numbered() {
    let names = ["a", "a (2)", "a", "a", "a (3)"];
    let layouts = names.map(|name| Layout::new(name, [Well::new(500_350.0, 4_000_250.0, 1e5)]));
    let compared = uncertain().1.compare(&Comparison::of(layouts)).unwrap();
    let names: Vec<&str> = compared.layouts[1..].iter().map(|row| &*row.name).collect();
    assert_eq!(names, ["a", "a (2)", "a (3)", "a (4)", "a (3) (2)"]);
}

#[test]
fn bad_input_is_an_error_of_its_kind() {
    let (scratch, project) = uncertain();
    let with = |key: &str, value: &str| project.clone().set(key, value).unwrap().clone();
    let simulate = |layout: Layout| project.simulate_with(layout).err();
    let study = |design: Design| project.sensitivity(&design).err();
    let input_errors = [
        wellfield::open(scratch.path("absent.toml")).err(),
        Project::from_text("format = ", "project.toml").err(),
        project.clone().set("costs.pipe_per_m", f64::NAN).err(),
        project.clone().set_threads(0).err(),
        with("wells.cuont", "3").site().err(),
        project.schedule().err(),
        project.allocate().err(),
        project.calibrate(scratch.path("lake.txt")).err(),
        project.sensitivity_tasks(&Design::new()).err(),
        simulate(Layout::new("empty", [])),
        simulate(one_well(f64::NAN, 4_000_250.0, 1.0)),
        simulate(one_well(1e300, -1e300, 1.0)),
        simulate(one_well(500_350.0, 4_000_250.0, f64::INFINITY)),
        study(Design::new().grid()),
        study(Design::new().vary("", "1")),
        study(Design::new().vary("wells.count", "")),
    ];
    for (index, error) in input_errors.into_iter().enumerate() {
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Input), "case {index}");
    }
    assert_eq!(with("wells.max_rate", "1 L/s").site().unwrap_err().kind(), ErrorKind::Infeasible);
    let in_the_way = project.simulate().unwrap().write(scratch.path("lake.csv"));
    assert_eq!(in_the_way.unwrap_err().kind(), ErrorKind::Folder);

    scratch.edit("project.toml", "count = 1", "count = -1");
    let error = wellfield::open(scratch.path("project.toml")).unwrap().check().unwrap_err();
    assert_eq!(
        (error.input_errors()[0].key(), error.input_errors()[0].line()),
        (Some("wells.count"), Some(18))
    );
}
