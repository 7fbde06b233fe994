//! Streams, lakes and movers, against balances by hand and against the full solve.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_flow::*;

pub fn reach(cell: Option<Cell>, bed_top: f64, downstream: Option<usize>) -> Reach {
    let mut reach = Reach::default();
    (reach.cell, reach.length, reach.width, reach.gradient) = (cell, 100.0, 5.0, 0.0009);
    (reach.roughness, reach.bed_top, reach.bed_thickness) = (0.03, bed_top, 1.0);
    (reach.bed_conductivity, reach.downstream) =
        (1e-5, Vec::from_iter(downstream.map(|it| (it, 1.0))));
    reach
}

/// A confined strip of four cells, with a given head in the last.
pub fn strip(head: f64) -> (Aquifer, Stresses) {
    let mut aquifer = Aquifer::uniform(Grid::uniform(1, 4, 100.0), 10.0, 0.0, 1e-3);
    aquifer.convertible.fill(false);
    let mut stresses = Stresses::default();
    stresses.fixed_heads = vec![FixedHead { cell: 3, head }];
    (aquifer, stresses)
}

#[test]
fn a_perched_stream_leaks_by_its_manning_depth_until_it_is_dry() {
    let (aquifer, mut stresses) = strip(5.0);
    stresses.reaches = (0..3).map(|it| reach(Some(it), 50.0, (it < 2).then_some(it + 1))).collect();
    stresses.reaches[0].inflow = 0.008;
    let solution = solve(&aquifer, &stresses, None).unwrap();
    let leakage = [0, 1, 2].map(|reach| solution.reading(Gauge::Leakage(reach)));
    // The bed conducts 0.005 m2/s, and the channel carries 5 d^(5/3) m3/s.
    let depth = ((0.008 - 0.5 * leakage[0]) / 5.0).powf(0.6);
    assert!((leakage[0] - 0.005 * (1.0 + depth)).abs() < 1e-12, "{leakage:?}");
    assert!((leakage[0] + leakage[1] - 0.008).abs() < 1e-12 && leakage[2] == 0.0);
    assert_eq!(solution.reading(Gauge::Outflow(1)), 0.0);
    assert!((solution.budget.of(Term::FixedHeads).outflow - 0.008).abs() < 1e-9);
}

#[test]
fn diversions_and_movers_are_served_in_order() {
    let (aquifer, mut stresses) = strip(5.0);
    stresses.reaches = (0..6).map(|it| reach(None, 50.0, (it == 0).then_some(5))).collect();
    stresses.reaches[0].inflow = 10.0;
    stresses.reaches[0].diversions =
        vec![(1, Split::UpTo(2.0)), (2, Split::Threshold(9.0)), (3, Split::Excess(6.0))];
    stresses.movers =
        vec![Mover::new(Provider::Reach(0), Receiver::Reach(4), Split::Fraction(0.25))];
    let solution = solve(&aquifer, &stresses, None).unwrap();
    for (reach, expected) in [4.5, 2.0, 0.0, 2.0, 1.5, 4.5].into_iter().enumerate() {
        assert!(
            (solution.reading(Gauge::Outflow(reach)) - expected).abs() < 1e-12,
            "reach {reach}"
        );
    }
}

pub fn lake(cell: Cell, conductance: f64) -> Lake {
    let mut lake = Lake::default();
    let kind = BedKind::Floor { area: 1e4 };
    (lake.start, lake.beds) =
        (12.0, vec![LakeBed { cell, kind, conductance, top: 10.0, bottom: 10.0 }]);
    lake
}

#[test]
fn a_lake_stands_where_its_weir_and_its_bed_pass_its_inflow() {
    let (aquifer, mut stresses) = strip(11.0);
    // Recharge under the lake is lost. Its bed and the strip resist with 500 s/m2.
    stresses.recharge = vec![1e-6, 0.0, 0.0, 0.0];
    stresses.lakes = vec![lake(0, 0.005)];
    let weir = OutletKind::Rated { invert: 12.0, coefficient: 0.001, exponent: 1.5 };
    (stresses.lakes[0].inflow, stresses.lakes[0].outlets) =
        (0.018, vec![Outlet { kind: weir, to_lake: None }]);
    let solution = solve(&aquifer, &stresses, None).unwrap();
    assert!((solution.reading(Gauge::Stage(0)) - 16.0).abs() < 1e-8);
    assert!((solution.budget.of(Term::Lakes).inflow - 0.01).abs() < 1e-10);
    assert_eq!(solution.budget.of(Term::Recharge).inflow, 0.0);
}

#[test]
fn a_sealed_lake_fills_by_its_area() {
    let (aquifer, mut stresses) = strip(11.0);
    stresses.lakes = vec![lake(0, 0.0)];
    (stresses.lakes[0].rainfall, stresses.lakes[0].inflow) = (1e-6, 0.02);
    let storage = Storage::uniform(&aquifer, 1e-5, 0.0);
    let mut simulation = Simulation::new(&aquifer, Some(&storage), None).unwrap();
    let stages =
        [(); 2].map(|()| simulation.step(&stresses, 1e5).unwrap().reading(Gauge::Stage(0)));
    assert!((stages[0] - 12.3).abs() < 1e-8 && (stages[1] - 12.6).abs() < 1e-8, "{stages:?}");
}

/// Two layers of 12 x 12 cells, with a stream from a lake down the middle.
pub fn valley(random: &mut Xoshiro256PlusPlus) -> (Aquifer, Stresses) {
    let mut aquifer =
        Aquifer::uniform(Grid::uniform(12, 12, 100.0).with_layers(2), 40.0, 15.0, 1e-4);
    aquifer.top[144..].fill(15.0);
    aquifer.bottom[144..].fill(-10.0);
    aquifer.conductivity.iter_mut().for_each(|value| *value *= random.random_range(0.3..3.0));
    let mut stresses = Stresses::default();
    stresses.recharge = [vec![random.random_range(2e-9..1e-8); 144], vec![0.0; 144]].concat();
    stresses.fixed_heads = (132..144).map(|cell| FixedHead { cell, head: 28.0 }).collect();
    let in_row = |row: usize| {
        reach(Some(12 * row + 18), 30.0 - 0.2 * row as f64, (row < 9).then_some(row + 1))
    };
    stresses.reaches = (0..10).map(in_row).collect();
    stresses.lakes = vec![lake(6, 0.01)];
    let weir = OutletKind::Rated { invert: 30.0, coefficient: 0.1, exponent: 1.5 };
    (stresses.lakes[0].inflow, stresses.lakes[0].outlets) =
        (0.004, vec![Outlet { kind: weir, to_lake: None }]);
    stresses.movers =
        vec![Mover::new(Provider::Outlet(0, 0), Receiver::Reach(0), Split::Fraction(1.0))];
    (aquifer, stresses)
}

pub const GAUGES: [Gauge; 3] = [Gauge::Stage(0), Gauge::Leakage(4), Gauge::Outflow(9)];

#[test]
fn the_lanes_follow_streams_and_lakes_as_the_full_solve_does() {
    assert_lanes_follow(valley);
}

pub fn assert_lanes_follow(valley: fn(&mut Xoshiro256PlusPlus) -> (Aquifer, Stresses)) {
    let (mut random, mut dried) = (Xoshiro256PlusPlus::seed_from_u64(3), 0);
    for _ in 0..6 {
        let (aquifer, stresses) = valley(&mut random);
        let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
        let mut well = || Well {
            cell: random.random_range(144..276),
            rate: random.random_range(0.0..0.012),
            fade: 0.1,
        };
        let layouts: Vec<[Well; 2]> = (0..20).map(|_| [well(), well()]).collect();
        let read = |_, state: &State<'_>| {
            (
                (0..288).map(|it| state.head(it)).collect::<Vec<_>>(),
                GAUGES.map(|it| state.reading(it)),
            )
        };
        for (layout, solved) in layouts.iter().zip(solver.solve_each(&layouts, read)) {
            let ((heads, readings), exact) = (solved.unwrap(), solver.solve(layout).unwrap());
            assert!(
                heads.iter().zip(&exact.heads).all(|(found, exact)| (found - exact).abs() < 1e-4)
            );
            assert!(
                GAUGES
                    .iter()
                    .zip(readings)
                    .all(|(&it, found)| (found - exact.reading(it)).abs() < 1e-4)
            );
            assert!(exact.budget.discrepancy_percent().abs() < 1e-5);
            dried += usize::from(exact.reading(Gauge::Outflow(4)) == 0.0);
        }
    }
    assert!(dried > 0, "no layout dried the stream");
}

#[test]
fn a_response_is_the_slope_of_every_gauge() {
    let (aquifer, mut stresses) = valley(&mut Xoshiro256PlusPlus::seed_from_u64(4));
    // Enough to keep every reach flowing.
    stresses.lakes[0].inflow = 0.1;
    let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
    let (before, after) =
        (solver.reference(), solver.solve(&[Well { cell: 185, rate: 1e-6, fade: 0.0 }]).unwrap());
    let (falls, share) = solver
        .responses(&[185], |_, it| (GAUGES.map(|gauge| it.fall(gauge)), it.surface_water()))[0];
    for (gauge, fall) in GAUGES.into_iter().zip(falls) {
        let exact = (before.reading(gauge) - after.reading(gauge)) / 1e-6;
        assert!(exact != 0.0 && (fall / exact - 1.0).abs() < 1e-2, "{gauge:?}: {fall} for {exact}");
    }
    assert!(
        (share - (after.budget.surface_water() - before.budget.surface_water()) / 1e-6).abs()
            < 1e-3
    );
}

#[test]
fn corrections_make_any_heads_the_steady_state() {
    let (aquifer, mut stresses) = valley(&mut Xoshiro256PlusPlus::seed_from_u64(5));
    let whole = solve(&aquifer, &stresses, None).unwrap();
    let mut recharge = std::mem::take(&mut stresses.recharge);
    // The lake covers this cell.
    recharge[6] = 0.0;
    stresses.corrections = corrections(&aquifer, &stresses, &whole.heads).unwrap();
    assert!(stresses.corrections.iter().all(|it| (it.rate - 1e4 * recharge[it.cell]).abs() < 1e-8));
    let anchored = solve(&aquifer, &stresses, Some(&whole.heads)).unwrap();
    assert!(
        anchored.heads.iter().zip(&whole.heads).all(|(found, given)| (found - given).abs() < 1e-7)
    );
}

#[test]
fn a_drain_returns_a_share_of_its_water_to_a_cell() {
    let (aquifer, mut stresses) = strip(5.0);
    stresses.drains = vec![Drain { cell: 2, level: 4.0, conductance: 0.01 }];
    let from = Provider::InCell(Term::Drains, 2, 0);
    stresses.movers = vec![Mover::new(from, Receiver::Cell(0), Split::Fraction(0.5))];
    let solution = solve(&aquifer, &stresses, None).unwrap();
    // Each face conducts 0.01 m2/s, so 5 - h = (h - 4) / 2 at the drain.
    for (found, exact) in solution.heads.iter().zip([16.0 / 3.0, 5.0, 14.0 / 3.0, 5.0]) {
        assert!((found - exact).abs() < 1e-8, "{:?}", solution.heads);
    }
    assert!((solution.budget.of(Term::Drains).inflow - 0.01 / 3.0).abs() < 1e-9);
}
