//! The swarm on functions whose minimum is known.

use wellfield_swarm::{Candidate, Objective, Score, Settings, Swarm};

struct Scored<F>(F);

impl<F: FnMut(&Candidate<'_>) -> Score> Objective for Scored<F> {
    fn evaluate(&mut self, candidates: &[Candidate<'_>]) -> Vec<Score> {
        candidates.iter().map(&mut self.0).collect()
    }
}

fn run(seed: u64, score: impl FnMut(&Candidate<'_>) -> Score) -> Swarm {
    let (mut swarm, mut objective) = (Swarm::new(Settings::default(), 3, &[], seed), Scored(score));
    while swarm.step(&mut objective) {}
    swarm
}

#[test]
fn no_saving_pays_for_a_violation() {
    let swarm = run(1, |candidate| {
        let x = candidate.position[0];
        Score { violation: 1e-9 * (0.6 - x).max(0.0), cost: 1e12 * x }
    });
    assert!((0.6..0.6001).contains(&swarm.best().position[0]));
}

#[test]
fn points_that_fail_are_ranked_last() {
    let swarm = run(2, |candidate| {
        let x = candidate.position[0];
        Score::feasible(if x < 0.5 { f64::NAN } else { (x - 0.7).powi(2) })
    });
    assert!((swarm.best().position[0] - 0.7).abs() < 1e-4);
}

#[test]
fn skipping_what_cannot_matter_leaves_the_search_unchanged() {
    let terraces = |position: &[f64]| {
        Score::feasible(
            position
                .iter()
                .map(|x| (40.0 * (x - 0.4)).abs().floor() + (50.0 * x).sin().round())
                .sum(),
        )
    };
    for seed in 0..10 {
        let (mut all, mut lazy, mut skipped) = (Vec::new(), Vec::new(), 0);
        let swarm = run(seed, |candidate| {
            all.extend_from_slice(candidate.position);
            terraces(candidate.position)
        });
        run(seed, |candidate| {
            lazy.extend_from_slice(candidate.position);
            let score = terraces(candidate.position);
            skipped += usize::from(score >= candidate.to_beat);
            if score < candidate.to_beat { score } else { Score::WORST }
        });
        assert!(all == lazy && skipped > 1000 && swarm.stretches() > 0);
        assert_eq!(swarm.best().score, terraces(&swarm.best().position));
    }
}
