//! Fits on a confined strip, whose heads are known in closed form.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use flow::{Aquifer, Drain, GeneralHead, Grid, Reach, River, Status, Stresses, Well};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_calibration::*;

const CELLS: usize = 20;
const STEADY: &[(f64, bool)] = &[(0.0, true)];

/// Water enters the last cell, and leaves through a boundary at 50 m in the first. At the starting
/// values it falls 1 m over the boundary and 1 m over each face.
struct Strip {
    aquifer: Aquifer,
    stresses: Stresses,
}

impl Strip {
    fn new(boundary: Property) -> Self {
        let mut aquifer = Aquifer::uniform(Grid::uniform(1, CELLS, 100.0), 10.0, 0.0, 1e-3);
        aquifer.convertible.fill(false);
        let (mut stresses, cell, conductance) = (Stresses::default(), 0, 0.01);
        match boundary {
            Property::Rivers => {
                stresses.rivers.push(River { cell, stage: 50.0, bed: 40.0, conductance })
            }
            Property::Drains => stresses.drains.push(Drain { cell, level: 50.0, conductance }),
            Property::Streams => {
                let mut reach = Reach::default();
                (reach.cell, reach.status, reach.bed_top) = (Some(cell), Status::Fixed(50.0), 45.0);
                (reach.length, reach.width, reach.gradient, reach.roughness) =
                    (100.0, 1.0, 1e-3, 0.03);
                (reach.bed_thickness, reach.bed_conductivity) = (1.0, conductance / 100.0);
                stresses.reaches.push(reach);
            }
            _ => stresses.general_heads.push(GeneralHead { cell, head: 50.0, conductance }),
        }
        stresses.wells.push(Well { cell: CELLS - 1, rate: -0.01, fade: 0.0 });
        Self { aquifer, stresses }
    }

    fn with<T>(
        &self,
        parameters: &[Parameter],
        observations: &[Observation],
        work: impl FnOnce(Calibration<'_>) -> T,
    ) -> T {
        let of_step = |_| self.stresses.clone();
        let history = History::new(&self.aquifer, STEADY, &of_step);
        work(Calibration::new(history, parameters, observations))
    }

    /// Multipliers on conductivity and rivers, and then pilot points.
    fn select(&self, observations: &[Observation]) -> Selection {
        let points = Parameter::pilot_points(Property::Conductivity, &self.aquifer, 400.0, 10.0);
        let multipliers = [Property::Conductivity, Property::Rivers].map(multiplier);
        self.with(&points, observations, |calibration| {
            calibration.select(&multipliers, Validation::new(0.2, 1), &|_, _| {}).unwrap()
        })
    }
}

/// With these factors on the boundary's conductance and on conductivity.
fn heads(conductance: f64, conductivity: f64) -> Vec<Observation> {
    let head = |cell: usize| 50.0 + 1.0 / conductance + cell as f64 / conductivity;
    (0..CELLS).map(|cell| Observation::new(cell, head(cell))).collect()
}

fn multiplier(property: Property) -> Parameter {
    Parameter::zone(property.name().to_owned(), property, 0..CELLS, 10.0)
}

fn fit(calibration: Calibration<'_>) -> Fit {
    calibration.fit(&|_| {}).unwrap()
}

fn chosen(selection: &Selection) -> &str {
    &selection.candidates.iter().find(|candidate| candidate.is_chosen).unwrap().name
}

#[track_caller]
fn assert_factors(fit: &Fit, expected: &[f64], share: f64) {
    let found: Vec<f64> = fit.estimates().iter().map(|estimate| estimate.factor).collect();
    let is_near = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < share;
    assert!(found.iter().zip(expected).all(is_near), "{found:?} for {expected:?}");
}

#[test]
fn any_conductance_and_conductivity_are_recovered() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for &boundary in Property::ALL.iter().filter(|property| property.is_conductance()) {
        for _ in 0..10 {
            let truth = [(); 2].map(|()| random.random_range(-3.0..2.0_f64).exp());
            let parameters = [boundary, Property::Conductivity].map(multiplier);
            let fit = Strip::new(boundary).with(&parameters, &heads(truth[0], truth[1]), fit);
            assert_factors(&fit, &truth, 0.01);
            assert_eq!(fit.ending, Ending::Converged);
        }
    }
}

#[test]
fn outliers_pull_least_squares_and_not_the_robust_loss() {
    let mut observations = heads(1.0, 2.0);
    observations[12].head += 30.0;
    observations[17].head += 100.0;
    let [robust, squares] = [Loss::Robust, Loss::Squares].map(|loss| {
        let parameters = [multiplier(Property::Conductivity)];
        Strip::new(Property::Rivers).with(&parameters, &observations, |mut calibration| {
            calibration.loss = loss;
            fit(calibration)
        })
    });
    assert_factors(&robust, &[2.0], 0.005);
    assert!(squares.estimates()[0].factor < 1.0);
    let discounted: Vec<usize> = (0..CELLS).filter(|&it| robust.weights[it] < 1.0).collect();
    assert_eq!(discounted, [12, 17]);
}

#[test]
fn a_parameter_stops_at_its_bound_and_another_makes_up_for_it() {
    let mut parameters = [Property::Rivers, Property::Conductivity].map(multiplier);
    parameters[0].bounds = [0.5, 2.0];
    let strip = Strip::new(Property::Rivers);
    let fit = strip.with(&parameters, &heads(0.25, 1.0), |mut calibration| {
        (calibration.loss, calibration.noise) = (Loss::Squares, Some(0.01));
        fit(calibration)
    });
    // The least-squares slope that makes up for the 2 m which the river lacks: 1 + 2 Σ i / Σ i².
    assert_factors(&fit, &[0.5, 1.0 / (1.0 + 2.0 * 190.0 / 2470.0)], 0.005);
    let estimates = fit.estimates();
    assert!(estimates[0].is_at_bound && !estimates[1].is_at_bound);

    let (fitted, stresses) =
        (fit.factors.aquifer(strip.aquifer), fit.factors.stresses(strip.stresses));
    let ensemble = Ensemble::Calibrated(fit.posterior);
    for index in 0..50 {
        let drawn = ensemble.realise(&fitted, &stresses, 1, index).1.rivers[0].conductance;
        assert!((0.005 - 1e-12..=0.02).contains(&drawn), "{drawn}");
    }
}

#[test]
fn a_pump_test_is_kept_against_the_heads() {
    let strip = Strip::new(Property::Rivers);
    let local = Parameter::around("test".to_owned(), &strip.aquifer, 10, 150.0);
    let parameters = [multiplier(Property::Conductivity), local];
    for test in [PumpTest::conductivity(10, 3e-3), PumpTest::transmissivity(10, 3e-2)] {
        let tests = [test];
        let fit = strip.with(&parameters, &heads(1.0, 2.0), |calibration| {
            let mut calibration: Calibration<'_> = calibration;
            calibration.pump_tests = &tests;
            fit(calibration)
        });
        let factors = fit.factors.on(Property::Conductivity);
        assert!((factors[10] / 3.0 - 1.0).abs() < 0.01, "{factors:?}");
        assert!((factors[0] / 2.0 - 1.0).abs() < 0.1, "{factors:?}");
    }
}

#[test]
fn a_fit_leaves_a_start_where_every_derivative_is_zero() {
    // While the bed passes too little, a spring at 53 m holds the head whatever its conductance.
    let mut strip = Strip::new(Property::Rivers);
    strip.stresses.drains.push(Drain { cell: 0, level: 53.0, conductance: 1e3 });
    strip.stresses.rivers[0].conductance = 0.002;
    let parameters = [multiplier(Property::Rivers)];
    let fit = strip.with(&parameters, &heads(1.0, 1.0), fit);
    assert_factors(&fit, &[5.0], 0.01);
}

#[test]
fn the_simplest_candidate_that_predicts_well_is_kept() {
    let (strip, mut random) = (Strip::new(Property::Rivers), Xoshiro256PlusPlus::seed_from_u64(2));
    for (conductance, conductivity, expected) in
        [(0.1, 1.0, "rivers"), (1.0, 3.0, "conductivity"), (0.2, 0.5, "conductivity, rivers")]
    {
        let mut observations = heads(conductance, conductivity);
        observations.iter_mut().for_each(|it| it.head += random.random_range(-0.02..0.02));
        let selection = strip.select(&observations);
        assert_eq!(chosen(&selection), expected);
        assert_factors(&selection.fit, &[conductivity, conductance], 0.01);
        assert_eq!(selection.held_out.len(), CELLS);
    }
}

#[test]
fn pilot_points_are_kept_where_conductivity_varies() {
    let mut observations = heads(1.0, 1.0);
    observations.iter_mut().for_each(|it| it.head += 0.1 * (it.cell as f64).powi(2));
    let selection = Strip::new(Property::Rivers).select(&observations);
    assert_eq!(chosen(&selection), "conductivity at pilot points, rivers");
    assert!(selection.fit.residuals_held_out(&selection.held_out).unwrap().root_mean_square < 0.2);
}

#[test]
fn a_held_out_head_has_no_part_in_its_own_prediction() {
    let (strip, mut observations) = (Strip::new(Property::Rivers), heads(0.5, 2.0));
    observations[9].head += 0.09;
    let selection = strip.select(&observations);
    let (_, predicted) = selection.held_out.iter().find(|(position, _)| *position == 9).unwrap();
    assert!((predicted - 56.5).abs() < 1e-3, "{predicted}");
}

#[test]
fn a_fit_that_is_stopped_at_any_time_gives_its_best_so_far() {
    let (strip, observations) = (Strip::new(Property::Rivers), heads(0.05, 0.1));
    let parameters = [Property::Rivers, Property::Conductivity].map(multiplier);
    let stopped_after = |questions: usize| {
        let asked = AtomicUsize::new(0);
        let should_stop = || asked.fetch_add(1, Ordering::Relaxed) >= questions;
        strip.with(&parameters, &observations, |calibration| {
            let mut calibration: Calibration<'_> = calibration;
            calibration.should_stop = &should_stop;
            calibration.fit(&|_| {})
        })
    };
    assert!(matches!(stopped_after(0), Err(Error::Stopped)));
    let errors = [2, 5, 8, 11].map(|questions| {
        let fit = stopped_after(questions).unwrap();
        assert_eq!(fit.ending, Ending::Stopped);
        fit.residuals_after().root_mean_square
    });
    assert!(errors.is_sorted_by(|earlier, later| later < earlier), "{errors:?}");
}

#[test]
fn a_selection_that_is_stopped_keeps_a_fit_and_says_that_it_was_cut_short() {
    let (strip, observations) = (Strip::new(Property::Rivers), heads(0.05, 0.1));
    let points = Parameter::pilot_points(Property::Conductivity, &strip.aquifer, 400.0, 10.0);
    let multipliers = [Property::Conductivity, Property::Rivers].map(multiplier);
    let should_stop = AtomicBool::new(false);
    let is_stopped = || should_stop.load(Ordering::SeqCst);
    let selection = strip.with(&points, &observations, |calibration| {
        let mut calibration: Calibration<'_> = calibration;
        calibration.should_stop = &is_stopped;
        let watch = |_: &str, _| should_stop.store(true, Ordering::SeqCst);
        calibration.select(&multipliers, Validation::new(0.2, 1), &watch).unwrap()
    });
    assert!(selection.is_cut_short && selection.held_out.is_empty());
    let Selection { fit, .. } = selection;
    assert!(fit.residuals_after().mean_absolute < fit.residuals_before().mean_absolute);
}
