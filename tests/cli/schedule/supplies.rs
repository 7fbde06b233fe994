//! Injection, imports, prices, tied rates and groups, against closed forms.

use super::*;

const FOUR_PERIODS: &str = "horizon = 'run'\nperiods = 4\nperiod_length = '10 d'";

#[test]
fn a_total_has_its_volume() {
    let keys = format!("{FOUR_PERIODS}\nobjective = 'total'\nmax_drawdown = '1 m'");
    let scratch = row_of_cells(&keys, "row,column\n1,3");
    let summary = scratch.succeed("schedule project.toml --out out").stdout;
    let result = read_json(&scratch.path("out/result.json"));
    assert_near(number(&result["objective"]), 200.0, 1e-3);
    assert_near(number(&result["volume_m3"]), 2000.0, 1e-2);
    assert!(summary.contains("greatest volume is 2,000.00 m3"), "{summary}");
}

#[test]
fn injection_holds_a_head_up_and_comes_out_of_the_supply() {
    let wells = "name,row,column,direction,capacity (m3/d)\nW,1,2,,\nI,1,5,injection,30";
    let scratch =
        row_of_cells("horizon = 'steady'\nobjective = 'total'\nlimits = 'limits.csv'", wells);
    scratch.write("limits.csv", "row,column,min head (m)\n1,5,49");
    // Column 5 falls by (W - 4 I) / 100.
    let result = scratch.result("schedule project.toml");
    assert_values(&result["wells"][0]["rates"], &[220.0]);
    assert_values(&result["wells"][1]["rates"], &[-30.0]);
    assert_near(number(&result["objective"]), 190.0, 1e-3);

    // To inject costs what to pump does.
    scratch.write("limits.csv", "row,column,min head (m)\n1,5,51");
    let cheapest =
        "schedule project.toml --set schedule.objective=cost --set schedule.cost_per=m3/d";
    assert_near(number(&scratch.result(cheapest)["objective"]), 25.0, 1e-3);
    assert_page_works(&scratch, false);
}

#[test]
fn imports_make_up_a_demand_and_are_bought_for_sale_when_that_pays() {
    let keys = format!(
        "{FOUR_PERIODS}\nmax_drawdown = '1 m'\nunit_cost = 1\ndemand = ['40 m3/d', '80 m3/d']\n\
         [[schedule.imports]]\nname = 'Canal'\nunit_cost = 3\ncapacity = '350 m3'"
    );
    let scratch = row_of_cells(&keys, "name,row,column\nW,1,3");
    let result = scratch.result("schedule project.toml");
    assert_values(&result["imports"][0]["rates"], &[0.0, 30.0, 0.0, 30.0]);
    assert_near(number(&result["objective"]), 1800.0 + 3.0 * 600.0, 0.01);
    assert!(scratch.read("out/plan.csv").contains("W (m3/d),Canal (m3/d)"));
    assert_near(figure(&read_csv(&scratch.path("out/plan.csv"))[1][1]), 80.0, 1e-3);

    let sell = "schedule project.toml --set schedule.objective=benefit --set schedule.water_price=[0.5,2,2,4]";
    let result = scratch.result(sell);
    assert_values(&result["wells"][0]["rates"], &[0.0, 50.0, 40.0, 50.0]);
    assert_values(&result["imports"][0]["rates"], &[0.0, 0.0, 0.0, 30.0]);
    assert_near(number(&result["objective"]), 500.0 + 400.0 + 1500.0 + 300.0, 0.01);
    assert_near(number(&result["accounts"]["revenue"]), 5000.0, 0.01);
    assert_page_works(&scratch, false);

    scratch.edit("project.toml", "'350 m3'", "'350 m3'\nperiods = '1-3'");
    scratch.refuses("schedule project.toml --out out", 3, &["0.625000", "at W in period 4"]);
}

#[test]
fn rates_are_tied_and_confined_to_their_periods() {
    let keys = format!(
        "{FOUR_PERIODS}\nobjective = 'total'\ndemand = ['10 m3/d', '20 m3/d', '30 m3/d', '40 m3/d']"
    );
    for (columns, rates) in [
        (",,", [10.0, 20.0, 30.0, 40.0]),
        (",all,", [10.0; 4]),
        ("2 to 4,all,", [0.0, 20.0, 20.0, 20.0]),
        (",1-2; 3-4,", [10.0, 10.0, 30.0, 30.0]),
        (",,2", [10.0, 20.0, 10.0, 20.0]),
        ("\"1, 3-4\",3-4,3", [10.0, 0.0, 10.0, 10.0]),
    ] {
        let scratch = row_of_cells(
            &keys,
            &format!("row,column,periods,same rate,repeat every\n1,3,{columns}"),
        );
        assert_values(&scratch.result("schedule project.toml")["wells"][0]["rates"], &rates);
    }
}

#[test]
fn a_group_limits_a_rate_a_volume_and_a_ratio() {
    let keys = format!(
        "{FOUR_PERIODS}\nobjective = 'total'\ncapacity = '100 m3/d'\ngroups = [\n\
         {{ name = 'twice', members = ['A', 'B'], weights = [1, -2], min_rate = '0 m3/d', max_rate = '0 m3/d' }},\n\
         {{ name = 'plant', max_rate = '60 m3/d', periods = [1, 2] }},\n\
         {{ name = 'licence', members = 'B', max_volume = '300 m3', periods = 4 }}]"
    );
    let scratch = row_of_cells(&keys, "name,row,column\nA,1,2\nB,1,3");
    let result = scratch.result("schedule project.toml");
    assert_values(&result["wells"][0]["rates"], &[40.0, 40.0, 100.0, 60.0]);
    assert_values(&result["quantities"][1]["values"], &[60.0, 60.0, 150.0, 90.0]);
    assert_eq!(result["converged"], true);
    // One more m3 from B is three in all, over ten days.
    let licence = list(&result["binding_limits"]).iter().find(|it| it["spans_periods"] == true);
    assert_near(number(&licence.unwrap()["shadow_price"]), 0.3, 1e-6);
    assert_page_works(&scratch, false);

    scratch.edit("project.toml", "max_rate = '60 m3/d', periods = [1, 2]", "min_rate = '120 m3/d'");
    let phrases = ["300.0 m3 for licence", "120.0 m3/d for plant", "for twice"];
    scratch.refuses("schedule project.toml --out out", 3, &phrases);
}

#[test]
fn what_cannot_be_followed_is_refused_by_name() {
    let import = "imports = { name = 'I', unit_cost = 1";
    for (keys, column, phrase) in [
        ("", "periods\n1,3,2-5", "periods from 1 to 4"),
        ("", "periods\n1,3,3-2", "not a list of periods"),
        ("", "same rate\n1,3,1-2;", "not a list of periods"),
        ("", "repeat every\n1,3,0", "from 1 to 4"),
        ("", "direction\n1,3,up", "neither \"withdrawal\" nor"),
        ("", "layer shares\n1,3,1:1", "open to 1 layer"),
        ("", "layer shares\n1,3,0", "not a list of shares"),
        ("water_price = 1", "name\n1,3,W", "unless `objective` is \"benefit\""),
        (&format!("{import}, sold = false }}"), "name\n1,3,W", "unless `objective` is"),
        ("groups = { name = 'g' }", "name\n1,3,W", "sets no limit"),
        (
            "groups = { name = 'g', members = 'X', max_rate = '1 m3/d' }",
            "name\n1,3,W",
            "no well or import",
        ),
        (
            "groups = { name = 'g', members = 'W', weights = [1, 2] }",
            "name\n1,3,W",
            "one for each member",
        ),
        (
            "groups = { name = 'g', min_rate = '2 m3/d', max_rate = '1 m3/d' }",
            "name\n1,3,W",
            "is above",
        ),
        ("gauges = { name = 'g', reach = 1, min_flow = '1 m3/d' }", "name\n1,3,W", "has no stream"),
    ] {
        let keys = format!("{FOUR_PERIODS}\ndemand = '1 m3/d'\n{keys}");
        row_of_cells(&keys, &format!("row,column,{column}")).refuses(
            "check project.toml",
            2,
            &[phrase],
        );
    }
}
