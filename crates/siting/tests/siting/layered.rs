//! Wells that are open to several layers, with pumps, losses and limits on surface water.

use flow::{
    Aquifer, BedKind, GeneralHead, Grid, Lake, LakeBed, Reach, Storage, Stresses, Weighting, Well,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_siting::*;

use crate::DAY;
use crate::exhaustive::checked_best;

type Random = Xoshiro256PlusPlus;

/// Two layers of 4 x 4 cells, with a stream along the north side and a lake in the south-east. The
/// lower layer is held `excess` metres above the stream on the west side. Two wells may stand at five places.
fn two_layers(random: &mut Random, excess: f64) -> Problem {
    let mut aquifer = Aquifer::uniform(Grid::uniform(4, 4, 200.0).with_layers(2), 60.0, 30.0, 1.0);
    aquifer.weighting = Weighting::Upstream;
    aquifer.top[16..].fill(30.0);
    aquifer.bottom[16..].fill(0.0);
    aquifer.conductivity.fill_with(|| random.random_range(4.0..30.0) / DAY);
    aquifer.vertical_anisotropy = vec![10_f64.powf(random.random_range(-4.0..-1.5)); 32];

    let mut stresses = Stresses::default();
    stresses.recharge = [[2e-4 / DAY; 16], [0.0; 16]].concat();
    let held = |cell| GeneralHead { cell, head: 50.0 + excess, conductance: 500.0 / DAY };
    stresses.general_heads = [16, 20, 24, 28].map(held).to_vec();
    for cell in 0..4 {
        let mut reach = Reach::default();
        (reach.cell, reach.length, reach.width) = (Some(cell), 200.0, 2.0);
        (reach.gradient, reach.roughness) = (1e-3, 0.03);
        (reach.bed_top, reach.bed_thickness, reach.bed_conductivity) = (50.0, 3.0, 3.0 / DAY);
        reach.inflow = if cell == 0 { 0.2 } else { 0.0 };
        reach.downstream.extend((cell < 3).then_some((cell + 1, 1.0)));
        stresses.reaches.push(reach);
    }
    let (mut lake, kind) = (Lake::default(), BedKind::Floor { area: 4e4 });
    lake.beds = vec![LakeBed { cell: 15, kind, conductance: 300.0 / DAY, top: 35.0, bottom: 35.0 }];
    lake.start = 50.0;
    stresses.lakes.push(lake);
    stresses.wells = vec![Well { cell: 30, rate: 100.0 / DAY, fade: 0.1 }];

    let destination = [random.random_range(0.0..800.0), random.random_range(400.0..1000.0)];
    let mut problem = Problem::new(aquifer, stresses, 1800.0 / DAY, destination);
    for cell in [4, 7, 8, 11, 12].into_iter().flat_map(|place| [place, place + 16]) {
        problem.bars[cell] = Some(Exclusion::NotAllowed);
    }
    problem.screens.push([0, 1]);
    problem.land_surface.fill(70.0);
    problem.well_radius = random.random::<bool>().then_some(0.15);
    let (rules, prices) = (&mut problem.rules, &mut problem.prices);
    (rules.min_rate, rules.max_rate) = (300.0 / DAY, 1300.0 / DAY);
    rules.count = Count::Exactly(2);
    rules.min_spacing = [0.0, 100.0, 250.0][random.random_range(0..3)];
    rules.max_drawdown = Some(random.random_range(3.0..9.0));
    prices.drilling = vec![[0.0, 10_000.0], [100.0, random.random_range(15_000.0..60_000.0)]];
    (prices.pipe_per_m, prices.years) = (random.random_range(5.0..60.0), 10);
    prices.energy_per_m3_per_m = random.random_range(1e-4..3e-3);
    problem
}

type Change = fn(&mut Problem, &mut Random);

const OPTIONS: [(&str, Change); 10] = [
    ("efficiency", |problem, random| problem.well_efficiency = random.random_range(0.5..0.9)),
    ("depth", |problem, random| {
        problem.well_depth = Depth::AtMost(random.random_range(45.0..65.0))
    }),
    ("pumps", |problem, random| {
        let price = random.random_range(5e3..6e4);
        problem.prices.pump = Some(PumpPrice::new(price, [0.01, 20.0], [0.45, 0.64]));
    }),
    ("places", |problem, random| {
        let grid = &problem.aquifer.grid;
        let mut moved = |cell| grid.centre(cell).map(|at| at + random.random_range(-99.0..99.0));
        problem.places = (0..16).map(|cell| (cell, moved(cell))).collect();
    }),
    ("shared pipes", |problem, _| problem.prices.network = Network::Shared),
    ("stream", |problem, random| {
        let mut stream = Monitor::new("stream".to_owned(), Monitored::Stream(vec![0, 1, 2, 3]));
        stream.max_fall = Some(random.random_range(200.0..1000.0) / DAY);
        problem.monitors.push(stream);
    }),
    ("gauge", |problem, random| {
        let mut gauge = Monitor::new("gauge".to_owned(), Monitored::Gauge(3));
        gauge.min_value = Some(0.2 - random.random_range(500.0..1200.0) / DAY);
        problem.monitors.push(gauge);
    }),
    ("lake", |problem, random| {
        let mut lake = Monitor::new("lake".to_owned(), Monitored::Lake(0));
        lake.max_fall = Some(random.random_range(0.5..2.5));
        problem.monitors.push(lake);
    }),
    ("lowest level", |problem, random| {
        problem.min_level = Some(vec![random.random_range(44.0..48.0); 32]);
    }),
    ("design period", |problem, _| {
        problem.design_period = Some((Storage::uniform(&problem.aquifer, 1e-5, 0.1), 100.0 * DAY));
    }),
];

#[test]
fn with_crossflow_and_each_option_the_search_matches_exhaustion_and_the_bound_is_under_both() {
    let (mut solved, mut screened) = (0, 0);
    for (seed, (name, change)) in (0..20).zip(OPTIONS.iter().cycle()) {
        let random = &mut Random::seed_from_u64(seed);
        let mut problem = two_layers(random, [0.0, 3.0, -3.0][seed as usize % 3]);
        change(&mut problem, random);
        let label = format!("{name}, seed {seed}");
        let Some(best) = checked_best(problem, &label) else { continue };
        solved += 1;
        screened += usize::from(best.wells.iter().any(|well| well.by_layer.len() == 2));
    }
    assert!(solved >= 15 && screened >= 3, "{solved} {screened}");
}

#[test]
fn an_opening_that_ends_outside_the_aquifer_is_answered_for() {
    let mut problem = two_layers(&mut Random::seed_from_u64(0), 0.0);
    problem.aquifer.active[21] = false;
    let cell = Opening::new(&problem.aquifer.grid, 5, [0, 1]).unwrap().number();
    (problem.existing, problem.keep_existing) = (vec![Pumping { cell, rate: 0.01 }], true);
    let study = Study::new(problem).unwrap();
    assert!(study.appraise(&[study.problem().existing.clone()])[0].is_err());
    assert!(study.search(&Settings::default(), &Unwatched).is_ok());
    assert!(study.cost_of_a_well(cell, 0.01) >= 0.0);
}

#[test]
fn over_an_ensemble_pumps_have_their_mean_price() {
    let mut problem = two_layers(&mut Random::seed_from_u64(1), 2.0);
    problem.rules.max_drawdown = None;
    problem.prices.pump = Some(PumpPrice::new(5e4, [0.01, 20.0], [0.45, 0.64]));
    let member = |index: usize| {
        let mut aquifer = problem.aquifer.clone();
        aquifer.conductivity.iter_mut().for_each(|it| *it *= [0.3, 1.0, 3.0][index]);
        (aquifer, problem.stresses.clone())
    };
    let study = Study::new(problem.clone()).unwrap().over_ensemble(3, 1.0, &member).unwrap();
    let mut settings = Settings::default();
    (settings.swarm.iterations, settings.effort) = (3, 0.2);
    let outcome = study.search(&settings, &Unwatched).unwrap();
    let in_member = |index| study.appraise_in(member(index), &[outcome.best.layout()]).remove(0);
    let mean = (0..3).map(|index| in_member(index).unwrap().cost.total()).sum::<f64>() / 3.0;
    let found = outcome.statistics.milestones.last().unwrap().cost;
    assert!((found / mean - 1.0).abs() < 1e-5, "{found} for {mean}");
}

/// The level in such a well can stand above the mean that its drawdown is measured from.
#[test]
fn inefficiency_raises_no_level_and_saves_no_money() {
    let mut problem = two_layers(&mut Random::seed_from_u64(2), 12.0);
    problem.aquifer.vertical_anisotropy.fill(1e-5);
    problem.aquifer.conductivity[5] *= 10.0;
    let cell = Opening::new(&problem.aquifer.grid, 5, [0, 1]).unwrap().number();
    let [efficient, inefficient] = [1.0, 0.3].map(|well_efficiency| {
        let mut problem = problem.clone();
        problem.well_efficiency = well_efficiency;
        Study::new(problem).unwrap().appraise_tightly(&[Pumping { cell, rate: 1e-3 }]).unwrap().0
    });
    assert!(efficient.wells[0].drawdown < -1.0, "{}", efficient.wells[0].drawdown);
    assert!(inefficient.wells[0].level <= efficient.wells[0].level);
    assert!(inefficient.cost.total() >= efficient.cost.total());
}
