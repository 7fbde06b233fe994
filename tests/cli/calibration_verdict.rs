//! What `calibrate` says of its own fit.

use crate::calibration::{CALIBRATE, assert_warns, factor, observed, twin, valley, write_observed};
use crate::support::*;

const TRUTH: &str = "--set aquifer.conductivity=x2";

#[test]
fn a_fit_that_gains_nothing_says_so_first() {
    // No factor on conductivity changes the head at the river, through which all recharge leaves.
    let scratch = valley("rivers");
    let rows: String = (1..=8).map(|row| format!("{row},1,40.68\n")).collect();
    scratch.write("observed.csv", format!("row,column,head (m)\n{rows}"));
    let settings = "--set calibration.conductivity=multiplier --out out";
    let finished = scratch.succeed(&format!("{CALIBRATE} {settings}"));
    let first = finished.stdout.lines().nth(1).unwrap();
    assert!(first.starts_with("Calibration does not predict held-out wells better"), "{first}");
    assert!(finished.stderr.contains("never moved"), "{}", finished.stderr);
}

#[test]
fn scatter_makes_a_fit_poor_unless_it_is_small_or_declared() {
    let scratch = valley("rivers");
    let truth = observed(&scratch, TRUTH);
    let is_poor = |scatter: f64, settings: &str| {
        let mut heads = truth.clone();
        heads.iter_mut().zip([scatter, -scatter].iter().cycle()).for_each(|(it, by)| it.1 += by);
        write_observed(&scratch, &heads);
        scratch.result(&format!("{CALIBRATE} {settings}"))["poor"].is_string()
    };
    assert!(!is_poor(0.3, "") && is_poor(1.5, ""));
    assert!(!is_poor(1.5, "--set calibration.head_error=1.5~m"));
}

#[test]
fn a_model_that_is_already_right_raises_no_alarm() {
    let finished = twin("").succeed(&format!("{CALIBRATE} --out out"));
    assert!(!finished.stderr.contains("warning"), "{}", finished.stderr);
    assert!(finished.stdout.contains("already fits"), "{}", finished.stdout);
}

#[test]
fn one_stray_head_does_not_hide_a_good_fit() {
    let scratch = valley("rivers");
    let mut heads = observed(&scratch, "--set aquifer.conductivity=x0.5");
    heads[7].1 = 0.0;
    write_observed(&scratch, &heads);
    let result = scratch.result(CALIBRATE);
    assert_near(factor(&result, "conductivity"), 0.5, 0.002);
    assert!(number(&result["held_out"]["rms_m"]) > number(&result["held_out_before"]["rms_m"]));
    assert_eq!(list(&result["warnings"]).len(), 1, "{}", result["warnings"]);
    assert_warns(&result, "At the others the RMS error is 0.00");
}

#[test]
fn two_heads_get_multipliers_and_their_perfect_fit_is_no_evidence() {
    let scratch = valley("rivers");
    write_observed(&scratch, &observed(&scratch, TRUTH)[1..3]);
    let result = scratch.result(CALIBRATE);
    assert_near(factor(&result, "conductivity"), 2.0, 0.02);
    assert_warns(&result, "2 observed heads cannot determine 2 parameters");
    let result = scratch.result(&format!("{CALIBRATE} --set calibration.conductivity=multiplier"));
    assert_eq!(list(&result["warnings"]).len(), 0, "{}", result["warnings"]);
}

#[test]
fn the_smallest_share_holds_out_a_well() {
    let result = twin(TRUTH).result(&format!("{CALIBRATE} --set calibration.held_out=0.01"));
    assert_eq!(result["held_out"]["observations"], 10);
    assert_near(factor(&result, "conductivity"), 2.0, 0.002);
}

#[test]
fn a_shift_of_datum_that_the_boundaries_take_up_is_pointed_out() {
    let scratch = valley("rivers");
    let east: String = (1..=8).map(|row| format!("{row},12,40,1000\n")).collect();
    scratch.write("east.csv", format!("row,column,head (m),conductance (m2/d)\n{east}"));
    scratch.write("project.toml", scratch.read("project.toml") + "general_heads = \"east.csv\"\n");
    let mut heads = observed(&scratch, "");
    heads.iter_mut().for_each(|(_, head)| *head += 6.0);
    write_observed(&scratch, &heads);
    let result = scratch.result(CALIBRATE);
    assert!(number(&result["rmse_after_m"]) < 0.01 && result["poor"].is_null());
    assert_warns(&result, "about 6.0 m above the starting model's");
}

#[test]
fn the_summary_gives_the_range_of_many_factors_and_each_of_a_few() {
    let settings = "--set calibration={conductivity=\"pilot_points\",rivers=\"multiplier\"}";
    let summary = twin(TRUTH).succeed(&format!("{CALIBRATE} {settings} --out out")).stdout;
    let factors = summary.lines().find(|line| line.starts_with("Factors: conductivity x")).unwrap();
    assert!(factors.contains(" to x") && factors.contains(", rivers x"), "{factors}");
}
