//! How the layouts that a search meets are solved.

use std::path::Path;

use project::{Document, NamedLayout, Project};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Scratch;

const LAYOUTS: usize = 64;
/// So many are also solved tightly, one at a time.
const CHECKED: usize = 8;

/// Moves each well of a `best` layout (a table) by up to three cells each way, and scales its rate
/// by 0.8 to 1.2. Expects nine in ten such layouts to finish in the SIMD lanes, in so many steps on
/// average, and with every head right to 1e-4 m.
#[track_caller]
pub fn assert_stays_in_the_lanes(project: &Path, best: &str, mean_steps: f64) {
    let model = Project::read(&Document::open(project).unwrap()).unwrap().model.unwrap();
    let scratch = Scratch::new();
    scratch.write("best.csv", best);
    let best = NamedLayout::read_file(&scratch.path("best.csv"), &model, &mut Default::default());
    let (best, aquifer) = (best.unwrap().remove(0).wells, &model.aquifer);

    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut moved = |well: &siting::Pumping| loop {
        let (row, column) = aquifer.grid.row_and_column(well.cell);
        let [row, column] = [row, column].map(|at| at + random.random_range(0..=6) - 3);
        let (cell, rate) = (
            aquifer.grid.in_layer(aquifer.grid.cell(row, column), aquifer.grid.layer(well.cell)),
            well.rate * random.random_range(0.8..1.2),
        );
        if aquifer.contains(cell) {
            break flow::Well { cell, rate, fade: model.fade };
        }
    };
    let layouts: Vec<Vec<_>> =
        (0..LAYOUTS).map(|_| best.iter().map(&mut moved).collect()).collect();

    let solver = flow::WarmSolver::new(aquifer, &model.stresses, model.start.as_deref()).unwrap();
    let tight: Vec<_> =
        layouts[..CHECKED].iter().map(|wells| solver.solve(wells).unwrap()).collect();
    let solved = solver.solve_each(&layouts, |index, state| {
        let is_right = |tight: &flow::Solution| {
            aquifer.active_cells().all(|cell| (state.head(cell) - tight.heads[cell]).abs() < 1e-4)
        };
        assert!(tight.get(index).is_none_or(is_right), "{:?}", layouts[index]);
        state.work()
    });
    let work: Vec<flow::Work> = solved.into_iter().map(Result::unwrap).collect();
    let in_lanes = work.iter().filter(|work| work.preconditioners == 0).count();
    assert!(10 * in_lanes >= 9 * LAYOUTS, "{in_lanes} of {LAYOUTS} finish in the lanes");
    let steps: usize = work.iter().map(|work| work.nonlinear_iterations).sum();
    assert!(steps as f64 <= mean_steps * LAYOUTS as f64, "{steps} steps for {LAYOUTS} layouts");
}
