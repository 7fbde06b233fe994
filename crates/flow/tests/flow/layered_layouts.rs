//! Layouts in layered aquifers: wells with one level, cells that empty, and grids too large for a
//! factor in each lane. The answers come from whole solves, with such wells as unknowns of their own.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_flow::*;

use crate::DAY;

type Random = Xoshiro256PlusPlus;

/// Layers of 10 m under ground at 100 m, with recharge, and heads of 97 m along the west side.
fn layered(
    random: &mut Random,
    [side, layers]: [usize; 2],
    weighting: Weighting,
) -> (Aquifer, Stresses) {
    let mut aquifer =
        Aquifer::uniform(Grid::uniform(side, side, 50.0).with_layers(layers), 1.0, 0.0, 1.0);
    let of_layer: Vec<f64> = (0..layers).map(|_| random.random_range(3.0..30.0) / DAY).collect();
    let mut stresses = Stresses::default();
    for cell in 0..aquifer.grid.cells() {
        let layer = aquifer.grid.layer(cell);
        aquifer.top[cell] = 100.0 - 10.0 * layer as f64;
        aquifer.bottom[cell] = aquifer.top[cell] - 10.0;
        aquifer.conductivity[cell] = of_layer[layer] * random.random_range(0.5..2.0);
        stresses.recharge.push(if layer == 0 { 3e-4 / DAY } else { 0.0 });
        stresses.fixed_heads.extend((cell % side == 0).then_some(FixedHead { cell, head: 97.0 }));
    }
    aquifer.vertical_anisotropy =
        vec![10_f64.powf(random.random_range(-3.0..-0.5)); aquifer.grid.cells()];
    aquifer.weighting = weighting;
    (aquifer, stresses)
}

/// A well off the west side, that is open to two layers or more.
fn screened(random: &mut Random, aquifer: &Aquifer, most_a_day: f64) -> LayoutWell {
    let (grid, first) = (&aquifer.grid, random.random_range(0..aquifer.grid.layers() - 1));
    let place =
        grid.cell(random.random_range(0..grid.rows()), random.random_range(1..grid.columns()));
    let resistance = [1e-3, 4.0][random.random_range(0..2)];
    let screen = |layer| {
        let cell = grid.in_layer(place, layer);
        let conductance = 63.0 * aquifer.conductivity[cell] / resistance;
        Screen { cell, conductance, top: aquifer.top[cell], bottom: aquifer.bottom[cell] }
    };
    let screens: Vec<Screen> =
        (first..=random.random_range(first + 1..grid.layers())).map(screen).collect();
    let bottom = screens[screens.len() - 1].bottom;
    let rate = random.random_range(0.0..most_a_day) / DAY;
    LayoutWell::Screened(ScreenedWell::new(rate, screens, [bottom, bottom + 1.0]))
}

fn in_cell(cell: Cell, a_day: f64) -> LayoutWell {
    LayoutWell::InCell(Well { cell, rate: a_day / DAY, fade: 0.1 })
}

/// In wet cells.
#[track_caller]
fn assert_same_heads(
    aquifer: &Aquifer,
    found: impl Fn(Cell) -> f64,
    expected: &[f64],
    within: f64,
) {
    for cell in aquifer.active_cells().filter(|&cell| expected[cell] > aquifer.bottom[cell] + 0.01)
    {
        assert!(
            (found(cell) - expected[cell]).abs() < within,
            "{cell}: {} for {}",
            found(cell),
            expected[cell]
        );
    }
}

fn with_layout(stresses: &Stresses, layout: &Layout) -> Stresses {
    let mut all = stresses.clone();
    layout.add_to(&mut all);
    all
}

#[test]
fn a_screened_well_draws_as_a_multi_aquifer_well_does() {
    let (mut with_seepage_face, mut with_crossflow) = (0, 0);
    for seed in 0..24 {
        let random = &mut Random::seed_from_u64(seed);
        let weighting =
            [Weighting::Upstream, Weighting::Upstream, Weighting::Both][seed as usize % 3];
        let (aquifer, stresses) = layered(random, [9, 4], weighting);
        let most = if weighting == Weighting::Both { 600.0 } else { 2500.0 };
        let deep = in_cell(aquifer.grid.cells() - 2, 300.0);
        let layouts: Vec<Layout> = (0..6)
            .map(|_| {
                Layout(vec![
                    screened(random, &aquifer, most),
                    deep.clone(),
                    screened(random, &aquifer, most),
                ])
            })
            .collect();
        let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
        let whole = |layout| solve(&aquifer, &with_layout(&stresses, layout), None).unwrap();
        let whole: Vec<Solution> = layouts.iter().map(whole).collect();
        let levels = solver.solve_each(&layouts, |index, state| {
            assert_same_heads(&aquifer, |cell| state.head(cell), &whole[index].heads, 2e-4);
            assert!(state.budget().discrepancy_percent().abs() < 0.01);
            state.draws().flatten().map(|draw| draw.level).collect::<Vec<_>>()
        });
        for ((layout, whole), levels) in layouts.iter().zip(&whole).zip(levels) {
            let (tight, levels) = (solver.solve_tightly(layout).unwrap(), levels.unwrap());
            assert_same_heads(&aquifer, |cell| tight.heads[cell], &whole.heads, 1e-5);
            for (index, position) in [0, 2].into_iter().enumerate() {
                let (LayoutWell::Screened(well), Some(draw)) =
                    (&layout.0[position], &tight.draws[position])
                else {
                    unreachable!("the first and the last are screened")
                };
                let level = whole.reading(Gauge::WellLevel(index));
                assert!((draw.level - level).abs() < 1e-5 && (levels[index] - level).abs() < 2e-4);
                assert!((draw.rates.iter().sum::<f64>() - tight.delivered[position]).abs() < 1e-9);
                with_seepage_face += usize::from(level < well.screens[0].bottom);
                with_crossflow += usize::from(draw.rates.iter().any(|&rate| rate < 0.0));
            }
        }
    }
    assert!(with_seepage_face >= 5 && with_crossflow >= 5, "{with_seepage_face} {with_crossflow}");
}

#[test]
fn its_shares_change_through_a_design_period() {
    let random = &mut Random::seed_from_u64(1);
    let (aquifer, stresses) = layered(random, [9, 3], Weighting::Upstream);
    let storage = Storage::uniform(&aquifer, 1e-5, 0.1);
    let solver =
        WarmSolver::for_period(&aquifer, &stresses, None, Some((&storage, 24.0 * DAY))).unwrap();
    let layouts: Vec<_> =
        (0..8).map(|_| Layout(vec![screened(random, &aquifer, 1500.0)])).collect();
    let solved = solver.solve_each(&layouts, |index, state| {
        let mut run =
            Simulation::new(&aquifer, Some(&storage), Some(&solver.reference().heads)).unwrap();
        let all = with_layout(&stresses, &layouts[index]);
        let last =
            (0..12).map(|_| run.step(&all, 2.0 * DAY).unwrap()).reduce(|_, later| later).unwrap();
        assert_same_heads(&aquifer, |cell| state.head(cell), &last.heads, 2e-4);
    });
    assert!(solved.iter().all(Result::is_ok));
}

#[test]
fn its_linear_response_is_that_of_a_little_pumping() {
    let random = &mut Random::seed_from_u64(2);
    let (mut aquifer, stresses) = layered(random, [9, 4], Weighting::Upstream);
    aquifer.convertible.fill(false);
    let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
    let layout = Layout((0..5).map(|_| screened(random, &aquifer, 200.0)).collect());
    solver.responses_to(&layout, |index, response| {
        let well = layout.screened().nth(index).unwrap();
        let at =
            |rate| LayoutWell::Screened(ScreenedWell::new(rate, well.screens.clone(), well.fading));
        let [idle, pumped] = [0.0, well.rate]
            .map(|rate| solver.solve_tightly(&Layout(vec![at(rate)])).unwrap().heads);
        assert_same_heads(
            &aquifer,
            |cell| idle[cell] - well.rate * response.drawdown(cell),
            &pumped,
            1e-5,
        );
    });
}

/// Gives the steps that each took, all in the lanes.
fn solved_in_the_lanes(
    aquifer: &Aquifer,
    stresses: &Stresses,
    layouts: &[Layout],
    check: impl Fn(&Solution) + Sync,
) -> Vec<usize> {
    let solver = WarmSolver::new(aquifer, stresses, None).unwrap();
    let heads =
        |state: &State<'_>| Vec::from_iter(aquifer.active_cells().map(|cell| state.head(cell)));
    let solved = solver.solve_each(layouts, |_, state| (heads(state), state.work()));
    let solved = layouts.iter().zip(solved).map(|(layout, solved)| {
        let ((found, work), whole) =
            (solved.unwrap(), solve(aquifer, &with_layout(stresses, layout), None).unwrap());
        assert_same_heads(aquifer, |cell| found[cell], &whole.heads, 1e-4);
        assert_eq!(work.preconditioners, 0);
        assert!(
            solver.solve_each(std::slice::from_ref(layout), |_, state| heads(state) == found)[0]
                == Ok(true)
        );
        check(&whole);
        work.nonlinear_iterations
    });
    solved.collect()
}

#[test]
fn cells_that_empty_over_a_well_leave_it_in_the_lanes() {
    let random = &mut Random::seed_from_u64(3);
    let (mut aquifer, stresses) = layered(random, [30, 8], Weighting::Both);
    aquifer.vertical_anisotropy.fill(1.0);
    let at =
        |row| Layout(vec![in_cell(aquifer.grid.in_layer(aquifer.grid.cell(row, 24), 7), 12_000.0)]);
    let steps = solved_in_the_lanes(&aquifer, &stresses, &[at(3), at(12), at(20)], |whole| {
        assert!(
            aquifer
                .active_cells()
                .filter(|&cell| aquifer.has_dropped_out(cell, whole.heads[cell]))
                .count()
                > 20
        );
    });
    assert!(steps.iter().all(|&steps| steps <= 15), "{steps:?}");
}

/// A stream down the middle column, which never runs dry.
fn add_stream(aquifer: &Aquifer, stresses: &mut Stresses) {
    let rows = aquifer.grid.rows();
    for row in 0..rows {
        let mut reach = Reach::default();
        reach.cell = Some(aquifer.grid.cell(row, aquifer.grid.columns() / 2));
        (reach.length, reach.width, reach.gradient, reach.roughness) = (50.0, 2.0, 1e-3, 0.03);
        (reach.bed_top, reach.bed_thickness, reach.bed_conductivity) =
            (96.5 - 0.005 * row as f64, 0.5, 3.0 / DAY);
        reach.inflow = if row == 0 { 0.5 } else { 0.0 };
        reach.downstream.extend((row + 1 < rows).then_some((row + 1, 1.0)));
        stresses.reaches.push(reach);
    }
}

#[test]
fn wells_that_drain_the_cells_under_a_stream_on_a_large_grid_finish_in_the_lanes() {
    let random = &mut Random::seed_from_u64(4);
    let (mut aquifer, mut stresses) = layered(random, [60, 5], Weighting::Upstream);
    aquifer.vertical_anisotropy.fill(0.3);
    add_stream(&aquifer, &mut stresses);
    let at = |row, layer| {
        Layout(vec![in_cell(aquifer.grid.in_layer(aquifer.grid.cell(row, 31), layer), 6000.0)])
    };
    let layouts = [at(10, 1), at(25, 2), at(40, 0)];
    let steps = solved_in_the_lanes(&aquifer, &stresses, &layouts, |whole| {
        assert!(stresses.reaches.iter().any(|it| whole.heads[it.cell.unwrap()] < it.bed_top - 0.5));
    });
    assert!(steps.iter().all(|&steps| steps <= 40), "{steps:?}");
}

/// Drains that run dry make the corrections slow, and new rates at the screens hide that for a while.
#[test]
fn a_screened_well_among_drains_is_solved_as_closely_as_any() {
    for seed in [0, 9, 15, 27] {
        let random = &mut Random::seed_from_u64(seed);
        let (aquifer, mut stresses) = layered(random, [10, 4], Weighting::Upstream);
        let weak = |FixedHead { cell, head }| GeneralHead { cell, head, conductance: 1.0 / DAY };
        stresses.general_heads = stresses.fixed_heads.drain(..).map(weak).collect();
        let drain = |cell| Drain { cell, level: 97.0, conductance: 300.0 / DAY };
        stresses.drains = (0..100).step_by(7).map(drain).collect();
        let layouts: Vec<_> =
            (0..32).map(|_| Layout(vec![screened(random, &aquifer, 80.0)])).collect();
        let solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
        let whole = |layout| solve(&aquifer, &with_layout(&stresses, layout), None).unwrap();
        let whole: Vec<Solution> = layouts.iter().map(whole).collect();
        let solved = solver.solve_each(&layouts, |index, state| {
            assert_same_heads(&aquifer, |cell| state.head(cell), &whole[index].heads, 1e-4);
        });
        assert!(solved.iter().all(Result::is_ok));
    }
}
