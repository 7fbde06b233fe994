//! A package with an unknown of its own: a well that joins two aquifers.

use std::borrow::Cow;

use wellfield_flow::*;

/// Two confined strips of so many cells, with 0.01 m2/s between neighbours, and none between them.
fn two_strips(cells: usize) -> Aquifer {
    let mut aquifer = Aquifer::uniform(Grid::uniform(3, cells, 100.0), 10.0, 0.0, 1e-3);
    aquifer.convertible.fill(false);
    aquifer.active[cells..2 * cells].fill(false);
    aquifer
}

/// A well with screens in confined cells, each with its conductance.
fn well(rate: f64, screens: [(Cell, f64); 2]) -> MultiAquiferWell {
    let screen = |(cell, conductance)| Screen { cell, conductance, top: 10.0, bottom: 0.0 };
    MultiAquiferWell::new(rate, screens.map(screen).to_vec())
}

/// Each strip has a given head at one end and the well at the other: resistances of 300 and
/// 600 s/m2 in all.
fn joined(rate: f64) -> (Aquifer, Stresses) {
    let mut stresses = Stresses::default();
    stresses.fixed_heads =
        vec![FixedHead { cell: 0, head: 30.0 }, FixedHead { cell: 6, head: 24.0 }];
    stresses.multi_aquifer_wells = vec![well(rate, [(2, 0.01), (8, 0.0025)])];
    (two_strips(3), stresses)
}

#[test]
fn a_well_draws_on_two_aquifers_as_on_resistances_in_parallel() {
    let (aquifer, stresses) = joined(0.05);
    let solution = solve(&aquifer, &stresses, None).unwrap();
    // Idle it would stand at 28 m, behind 200 s/m2.
    assert!((solution.reading(Gauge::WellLevel(0)) - 18.0).abs() < 1e-8);
    assert!((solution.heads[2] - 22.0).abs() < 1e-8 && (solution.heads[8] - 22.0).abs() < 1e-8);
    assert!((solution.budget.of(Term::MultiAquiferWells).net() + 0.05).abs() < 1e-10);
    assert!(solution.budget.discrepancy_percent().abs() < 1e-6);
}

#[test]
fn in_the_lanes_an_idle_well_passes_drawdown_to_the_other_aquifer() {
    let (aquifer, stresses) = joined(0.0);
    let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
    let layout = [Well { cell: 2, rate: 0.009, fade: 0.0 }];
    let solved = solver.solve_each(&[layout], |_, state| (state.head(8), state.work()));
    let (head, work) = solved[0].clone().unwrap();
    // Two ninths of the rate come through the other strip's 200 s/m2.
    assert!((solver.reference().heads[8] - head - 0.4).abs() < 1e-5, "{head}");
    assert_eq!(work.preconditioners, 0);
}

#[test]
fn over_time_an_idle_well_levels_two_closed_aquifers_exponentially() {
    let aquifer = two_strips(1);
    let (storage, start) = (Storage::uniform(&aquifer, 1e-4, 0.0), [30.0, f64::NAN, 20.0]);
    let mut stresses = Stresses::default();
    stresses.multi_aquifer_wells = vec![well(0.0, [(0, 0.01), (2, 0.01)])];
    let mut simulation = Simulation::new(&aquifer, Some(&storage), Some(&start)).unwrap();
    let step = |_| Ok::<_, StepError>(TimeStep::new(Cow::Borrowed(&stresses), Some(2.0)));
    let mut seen = 0;
    let last = simulation.run((0..500).map(step), |position, _, _, solution| {
        // Each stores 10 m2, so the difference decays in 1,000 s.
        let exact = 25.0 + 5.0 * (-2.0 * (position + 1) as f64 / 1000.0).exp();
        assert!((solution.heads[0] - exact).abs() < 2e-3, "step {position}");
        seen += 1;
    });
    assert!((last.unwrap().unwrap().reading(Gauge::WellLevel(0)) - 25.0).abs() < 1e-8);
    assert_eq!(seen, 500);
}

#[test]
fn a_run_names_the_step_whose_unknowns_changed() {
    let (aquifer, stresses) = joined(0.0);
    let mut without = stresses.clone();
    without.multi_aquifer_wells.clear();
    let steps = [stresses, without].map(|stresses| Ok(TimeStep::new(Cow::Owned(stresses), None)));
    let mut simulation = Simulation::new(&aquifer, None, None).unwrap();
    let failure: StepError = simulation.run(steps, |_, _, _, _| {}).unwrap_err();
    assert_eq!((failure.step, failure.error), (1, Error::UnknownsChanged));
}
