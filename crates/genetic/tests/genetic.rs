//! Problems whose answers are known in closed form.

use wellfield_genetic::{Coding, Score, Settings, minimise, minimise_in_stages, nsga2};

#[test]
fn both_codings_stop_at_a_limit() {
    // The point nearest to (1, 1, 1, 1) whose genes add up to at most 2.
    let objective = |genes: &[f64]| Score {
        violation: (genes.iter().sum::<f64>() - 2.0).max(0.0),
        costs: [genes.iter().map(|gene| (1.0 - gene).powi(2)).sum()],
    };
    for coding in [Coding::Real, Coding::Binary(8)] {
        let mut settings = Settings::default();
        settings.coding = coding;
        let best = minimise(&settings, 4, &[], &objective);
        assert!(
            best.score.violation == 0.0 && (1.0..1.02).contains(&best.score.costs[0]),
            "{best:?}"
        );
        assert_eq!(best, minimise(&settings, 4, &[], &objective));
    }
}

#[test]
fn stages_reach_a_repeating_target_with_a_short_last_stage() {
    let miss = |(index, gene): (usize, &f64)| (gene - 0.2 * (index % 5) as f64).powi(2);
    let objective = |genes: &[f64]| Score::feasible([genes.iter().enumerate().map(miss).sum()]);
    let best = minimise_in_stages(&Settings::default(), 5, 23, &[], &objective);
    assert!(best.genes.len() == 23 && best.score.costs[0] < 1e-4, "{best:?}");
}

#[test]
fn nsga2_spreads_along_the_front_of_zdt1() {
    let zdt1 = |genes: &[f64]| {
        let height = 1.0 + 9.0 * genes[1..].iter().sum::<f64>() / 29.0;
        Score::feasible([genes[0], height - (genes[0] * height).sqrt()])
    };
    let front: Vec<[f64; 2]> =
        nsga2(&Settings::default(), 30, &[], &zdt1).iter().map(|found| found.score.costs).collect();
    // The exact front leaves 2/3 of the unit square above it.
    let area: f64 =
        front.windows(2).map(|pair| (pair[1][0] - pair[0][0]) * (1.0 - pair[0][1])).sum();
    assert!((0.655..2.0 / 3.0).contains(&area), "{area}");
}
