//! Ten runs on ten-dimensional Ackley, with and without stretching, as a Markdown table.

use std::f64::consts::{E, TAU};

use wellfield_swarm::{Settings, Stretching, Swarm};

fn ackley(position: &[f64]) -> f64 {
    let mean = |term: fn(f64) -> f64| {
        position.iter().map(|unit| term(65.536 * (unit - 0.5))).sum::<f64>() / position.len() as f64
    };
    20.0 * (1.0 - (-0.2 * mean(|x| x * x).sqrt()).exp()) + (E - mean(|x| (TAU * x).cos()).exp())
}

fn main() {
    println!("| Evaluations | Swarm | Best | Median | Mean | Worst |\n|---|---|---|---|---|---|");
    for iterations in [300, 2000] {
        for (name, stretching) in [("plain", None), ("stretched", Some(Stretching::default()))] {
            let mut settings = Settings::default();
            (settings.iterations, settings.stretching) = (iterations, stretching);
            let run = |seed| {
                let mut swarm = Swarm::new(settings.clone(), 10, &[], seed);
                while swarm.step(&mut ackley) {}
                swarm.best().score.cost
            };
            let mut found: Vec<f64> = (1..=10).map(run).collect();
            found.sort_by(f64::total_cmp);
            let (median, mean) = (0.5 * (found[4] + found[5]), found.iter().sum::<f64>() / 10.0);
            let evaluations = iterations * settings.particles;
            println!(
                "| {evaluations} | {name} | {:.1e} | {median:.1e} | {mean:.1e} | {:.1e} |",
                found[0], found[9]
            );
        }
    }
}
