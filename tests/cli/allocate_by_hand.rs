//! `allocate` on synthetic systems small enough to solve by hand.

use crate::support::*;

fn project(allocation: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("project.toml", format!("format = 1\n[allocation]\n{allocation}"));
    scratch
}

#[test]
fn a_genetic_plan_spares_the_source_that_another_user_depends_on() {
    let scratch = project(
        r#"steps = 2
        solver = "ga"
        reservoirs = [{ name = "upper", max_storage = "9 MCM", initial_storage = "8 MCM" },
                      { name = "lower", max_storage = "9 MCM", initial_storage = "8 MCM" }]
        demands = [{ name = "city", volume = "4 MCM" }, { name = "village", volume = "4 MCM" }]
        links = [{ from = ["upper", "lower"], to = "city" }, { from = "upper", to = "village" }]"#,
    );
    assert_near(number(&scratch.result("allocate project.toml")["objective"]), 100.0, 0.01);
}

#[test]
fn the_second_objective_decides_among_the_best_plans_whichever_is_linear() {
    let scratch = project(
        r#"steps = 1
        objective = "reliability"
        against = "squared_shortage"
        imports = [{ name = "canal", supply = "6 MCM" }]
        demands = [{ name = "city", volume = "5 MCM", weight = 9 }, { name = "farms", volume = "5 MCM" }]
        links = [{ from = "canal", to = ["city", "farms"] }]"#,
    );
    assert_near(
        number(&scratch.result("allocate project.toml")["trade_off"]["plan"][1]),
        8.0,
        1e-4,
    );
    let turned = "allocate project.toml --set allocation.objective=squared_shortage --set allocation.against";
    assert_near(
        number(&scratch.result(&format!("{turned}=reliability"))["trade_off"]["exact"][0][1]),
        0.6,
        1e-6,
    );
    assert!(scratch.result(&format!("{turned}=penalty"))["warnings"].to_string().contains("nsga2"));
}

#[test]
fn a_hamlet_s_firm_demand_counts_beside_a_great_canal() {
    let scratch = project(
        r#"steps = 12
        rivers = [{ name = "river", supply = "3000 MCM" }, { name = "spring", supply = "10 m3/d" }]
        demands = [{ name = "farms", volume = "2000 MCM" }, { name = "hamlet", volume = "60 m3/d", firm = true }]
        links = [{ from = "river", to = "farms" }, { from = "spring", to = "hamlet" }]"#,
    );
    scratch.refuses(
        "allocate project.toml --out out",
        3,
        &["the demand of hamlet", "the supply of spring"],
    );
    assert_eq!(
        scratch.result("allocate project.toml --set allocation.solver=standard")["feasible"],
        false
    );
}

/// Two like crops, each on half of 1000 ha. In full, one needs under 3 MCM and earns a million.
fn two_crops() -> Scratch {
    let crop = |name: &str| {
        format!(
            r#"{{ name = "{name}", share = 0.5, sowing = "0 d", stages = ["1 month", "1 month", "1 month", "1 month"],
            kc = [1, 1, 1], ky = [1.5, 1.5, 1.5, 1.5], depletion = 0.9, root_depth = "0.1 m", yield_kg_per_ha = 10000, price_per_kg = 0.2 }}"#
        )
    };
    project(&format!(
        r#"steps = 4
        reservoirs = [{{ name = "dam", max_storage = "9 MCM", initial_storage = "3 MCM" }}]
        demands = [{{ name = "field", irrigated_area = "1000 ha" }}]
        links = [{{ from = "dam", to = "field" }}]
        farm = {{ reference_et = "150 mm", field_capacity = 0.3, wilting_point = 0.2 }}
        crops = [{}, {}]"#,
        crop("maize"),
        crop("beet")
    ))
}

#[test]
fn one_crop_is_given_up_where_two_would_both_fail() {
    assert_near(number(&two_crops().result("allocate project.toml")["objective"]), 1e6, 1e3);
}

#[test]
fn crops_must_fit_the_land_and_the_steps() {
    let scratch = two_crops();
    let check = "check project.toml --set allocation.crops.beet";
    scratch.refuses(&format!("{check}.share=0.8"), 2, &["add up to 1.300"]);
    scratch.refuses(&format!("{check}.name=maize"), 2, &["two crops are called"]);
    scratch.refuses(&format!("{check}.sowing=200~d"), 2, &["grows in no step"]);
    let late = scratch.result("allocate project.toml --set allocation.crops.beet.sowing=1~month");
    assert!(late["warnings"][0].as_str().unwrap().starts_with("stage 4 of \"beet\""));
}
