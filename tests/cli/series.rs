//! Series and records of rain, by their own dates and months.

use project::{Document, Project};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use crate::support::*;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const FROM_OCTOBER: [usize; 12] = [10, 11, 12, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/// Each month has its number as its value.
fn table(header: &str, months: &[usize], label: impl Fn(usize) -> String) -> String {
    let rows: String = months.iter().map(|&it| format!("{},{it}\n", label(it))).collect();
    format!("{header},flow (MCM)\n{rows}")
}

fn name(month: usize) -> String {
    MONTHS[month - 1].to_owned()
}

fn date(month: usize) -> String {
    format!("2020-{month:02}-01")
}

fn year() -> Vec<usize> {
    (1..=12).collect()
}

/// A river that just meets a demand, if the two are in step.
fn valley(flow: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("flow.csv", flow);
    scratch.write("need.csv", table("month", &year(), name));
    scratch.write(
        "project.toml",
        r#"format = 1
        [allocation]
        steps = 12
        objective = "weighted_shortage"
        rivers = [{ name = "river", supply = { file = "flow.csv", column = "flow" } }]
        demands = [{ name = "town", volume = { file = "need.csv", column = "flow" } }]
        links = [{ from = "river", to = "town" }]"#,
    );
    scratch
}

#[track_caller]
fn assert_shortage(scratch: &Scratch, options: &str, shortage: f64, warnings: &[&str]) {
    let result =
        scratch.result_with_warnings(&format!("allocate project.toml {options}"), warnings);
    assert_near(number(&result["objective"]), shortage, 1e-5);
}

#[test]
fn rows_in_any_order_give_one_series() {
    let day_first = |month| format!("01/{month:02}/2020");
    let forms: [(&str, &dyn Fn(usize) -> String); 5] = [
        ("date", &date),
        ("date", &day_first),
        ("month", &name),
        ("year,month", &|month| format!("2020,{month}")),
        ("step", &|month| month.to_string()),
    ];
    let (mut months, mut random) = (year(), Xoshiro256PlusPlus::seed_from_u64(1));
    months.reverse();
    for _ in 0..3 {
        for (header, label) in forms {
            assert_shortage(&valley(&table(header, &months, label)), "", 0.0, &[]);
        }
        months.shuffle(&mut random);
    }
}

#[test]
fn series_that_start_in_different_months_are_lined_up_on_request() {
    for flow in [table("month", &FROM_OCTOBER, name), table("date", &FROM_OCTOBER, date)] {
        let scratch = valley(&flow);
        let phrases = ["starts in January, but flow.csv in October", "first_month"];
        scratch.refuses("check project.toml", 2, &phrases);
        for month in ["October", "1", "Tir"] {
            assert_shortage(&scratch, &format!("--set allocation.first_month={month}"), 0.0, &[]);
        }
    }
    let scratch = valley(&table("month", &FROM_OCTOBER, |month| month.to_string()));
    assert_shortage(&scratch, "", 27.0, &["month 10", "by name"]);
}

#[test]
fn the_rows_must_be_as_far_apart_as_the_steps() {
    let scratch = valley(&table("date", &year(), date));
    let dekads = "--set allocation.step_length=10~d";
    let check = format!("check project.toml {dekads} --set allocation.steps=36");
    scratch.refuses(&check, 2, &["flow.csv", "rows are 31 d apart", "10 d long"]);
    assert_shortage(&scratch, dekads, 0.0, &["31 d apart"]);
    scratch.edit("need.csv", "May", "Mya");
    assert_shortage(&scratch, "", 0.0, &["\"Mya\" in row 6 is not a month"]);
    scratch.edit("flow.csv", "2020-12-01", "2021-02-01");
    assert_shortage(&scratch, "", 0.0, &["row 13", "follows a gap"]);
    scratch.write("flow.csv", table("date", &year()[..6], date));
    assert_shortage(&scratch, "", 36.0, &["no whole year"]);
}

#[test]
fn a_wide_record_gives_its_mean_year() {
    let row = |share: f64| {
        (1..=12).map(|month| format!(",{}", f64::from(month) * share)).collect::<String>()
    };
    let scratch =
        valley(&format!("year,{}\n2001{}\n2002{}\n", MONTHS.join(","), row(0.9), row(1.1)));
    scratch.edit("project.toml", "column = \"flow\"", "column = \"flow\", unit = \"MCM\"");
    assert_shortage(&scratch, "--set allocation.steps=24", 7.8, &[]);
    scratch.edit("project.toml", "unit =", "average = { by = \"month\" }, unit =");
    assert_shortage(&scratch, "", 0.0, &[]);
}

#[test]
fn one_record_of_rain_in_many_forms() {
    let scratch = Scratch::with_example("coastal");
    let recharge = "recharge = { file = \"months.csv\", column = \"rain\" }";
    let record = "record = { file = \"rain.csv\", units = { rain = \"mm\" } }";
    scratch.edit("project.toml", recharge, &format!("{record}\nfirst_month = \"October\""));
    let each_year = |row: &dyn Fn(usize) -> String| (0..12).map(row).collect::<String>();
    let long = |header: &str, label: &dyn Fn(usize, usize) -> String| {
        let year = |year| each_year(&|it| format!("{},{}\n", label(year, it + 1), it + 1));
        format!("{header},rain\n{}", each_year(&year))
    };
    // Farvardin is mostly April.
    let hijri = |year, month: usize, mark| {
        format!("{}{mark}{}", 1380 + year - usize::from(month < 4), (month + 8) % 12 + 1)
    };
    let water_year = |year, month| format!("{},{month}", 2001 + year + usize::from(month > 9));
    let wide = each_year(&|year| format!("{},1,2,3,4,5,6,7,8,9,10,11,12,78\n", 2001 + year));
    for table in [
        long("date", &|year, month| format!("{}-{month:02}", 2001 + year)),
        long("year,month", &|year, month| hijri(year, month, ',')),
        long("date", &|year, month| hijri(year, month, '/') + "/01"),
        long("water year,month", &water_year),
        format!("Year,{},Annual\n{wide}", MONTHS.join(",")),
    ] {
        scratch.write("rain.csv", &table);
        let project = Project::read(&Document::open(&scratch.path("project.toml")).unwrap());
        let problem = project.unwrap().schedule.unwrap().problem;
        for (factor, month) in problem.recharge.iter().zip(FROM_OCTOBER) {
            assert_near(factor / problem.recharge[3], month as f64, 1e-9);
        }
    }

    // The example's demand starts in Farvardin.
    scratch.edit("project.toml", "first_month = \"October\"", "");
    let said = scratch.succeed("check project.toml").stderr;
    assert!(said.contains("from January, but months.csv starts in Farvardin"), "{said}");
    scratch.write("rain.csv", long("year,month", &|year, month| hijri(year, month, ',')));
    assert!(!scratch.succeed("check project.toml").stderr.contains("rain.csv"));
    let project = Project::read(&Document::open(&scratch.path("project.toml")).unwrap());
    let factors = project.unwrap().schedule.unwrap().problem.recharge;
    assert_near(factors[0] / factors[9], 4.0, 1e-9);
}

#[test]
fn months_and_dates_order_the_rows_under_any_header() {
    let by_alphabet = [4, 8, 12, 2, 1, 7, 6, 3, 5, 11, 10, 9];
    for header in ["", "Row Labels", "when"] {
        for label in [name, date] {
            assert_shortage(&valley(&table(header, &by_alphabet, label)), "", 0.0, &[]);
        }
    }
    let backwards = table("updated", &year(), |month| date(13 - month));
    assert_shortage(&valley(&backwards), "", 0.0, &[]);
}
