//! Multi-node wells against closed forms.

use std::borrow::Cow;

use wellfield_flow::*;

/// A cell at a given head of 30 m, and one beside it with a well. Full, they have 0.01 m2/s between them.
fn pair(rate: f64, conductance: f64, own: MultiNode) -> (Aquifer, Stresses) {
    let mut aquifer = Aquifer::uniform(Grid::uniform(1, 2, 100.0), 10.0, 0.0, 1e-3);
    aquifer.convertible.fill(false);
    let screen = Screen { cell: 1, conductance, top: 10.0, bottom: 0.0 };
    let (mut stresses, mut well) = (Stresses::default(), MultiAquiferWell::new(rate, vec![screen]));
    well.multi_node = Some(own);
    stresses.fixed_heads = vec![FixedHead { cell: 0, head: 30.0 }];
    stresses.multi_aquifer_wells = vec![well];
    (aquifer, stresses)
}

fn pumped(solution: &Solution) -> f64 {
    -solution.budget.of(Term::MultiAquiferWells).net()
}

#[test]
fn the_level_in_a_well_follows_jacobs_equation() {
    for rate in [0.05, -0.05] {
        let mut own = MultiNode::default();
        own.losses = vec![WellLoss { cell: 1, linear: 20.0, nonlinear: 800.0, exponent: 2.0 }];
        let (aquifer, stresses) = pair(rate, 0.02, own);
        let level = solve(&aquifer, &stresses, None).unwrap().reading(Gauge::WellLevel(0));
        let expected = 30.0 - (100.0 + 50.0 + 20.0) * rate - 800.0 * rate * rate.abs();
        assert!((level - expected).abs() < 1e-8, "{level} {expected}");
    }
}

#[test]
fn a_well_yields_what_its_limit_or_its_seepage_face_allows() {
    for (limit, has_seepage_faces, expected) in [
        (Some(15.0), false, 0.1),
        (Some(-50.0), true, 0.2),
        (None, false, 1.0),
        (Some(40.0), true, 0.0),
    ] {
        let mut own = MultiNode::default();
        own.limit = limit;
        let (aquifer, mut stresses) = pair(1.0, 0.02, own);
        stresses.multi_aquifer_wells[0].has_seepage_faces = has_seepage_faces;
        let rate = pumped(&solve(&aquifer, &stresses, None).unwrap());
        assert!((rate - expected).abs() < 1e-6, "{limit:?}: {rate}");
    }
}

#[test]
fn a_pump_stops_when_its_well_yields_too_little_and_starts_once_that_has_recovered() {
    // At its limit the well yields 0.3 m3/s from a cell at rest, and 0.1 once that is drawn down.
    let mut own = MultiNode::default();
    own.limit = Some(15.0);
    let shutoff =
        Shutoff { level: 15.0, stops_under: 0.3, starts_over: 0.5, listing: 0, revision: 0 };
    for (starts_over, expected) in [(0.5, [0.1, 0.0, 0.1]), (0.7, [0.1, 0.0, 0.0])] {
        own.shutoff = Some(Shutoff { starts_over, ..shutoff });
        let (aquifer, stresses) = pair(0.5, 0.02, own.clone());
        let steps =
            (0..3).map(|_| Ok::<_, StepError>(TimeStep::new(Cow::Borrowed(&stresses), None)));
        let mut simulation = Simulation::new(&aquifer, None, Some(&[30.0; 2])).unwrap();
        let check = |step: usize, _: &mut _, _: &_, solution: &Solution| {
            assert!((pumped(solution) - expected[step]).abs() < 1e-6, "{starts_over}, {step}");
        };
        assert!(simulation.run(steps, check).unwrap().is_some());
    }
}
