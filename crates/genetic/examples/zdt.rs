//! Runs NSGA-II on ZDT1, 2 or 3 with a seed, and prints the front. `scripts/benchmark-genetic.py`
//! sets it beside pymoo.

use std::f64::consts::PI;

use wellfield_genetic::{Score, Settings, nsga2};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<usize> =
        std::env::args().skip(1).map(|text| text.parse()).collect::<Result<_, _>>()?;
    let [problem, population, generations, seed] = arguments[..] else {
        return Err("usage: zdt PROBLEM POPULATION GENERATIONS SEED".into());
    };
    let zdt = |genes: &[f64]| {
        let height = 1.0 + 9.0 * genes[1..].iter().sum::<f64>() / 29.0;
        let ratio = genes[0] / height;
        let dip = match problem {
            1 => ratio.sqrt(),
            2 => ratio * ratio,
            _ => ratio.sqrt() + ratio * (10.0 * PI * genes[0]).sin(),
        };
        Score::feasible([genes[0], height * (1.0 - dip)])
    };
    let mut settings = Settings::default();
    (settings.population, settings.generations, settings.seed) =
        (population, generations, seed as u64);
    for individual in nsga2(&settings, 30, &[], &zdt) {
        println!("{} {}", individual.score.costs[0], individual.score.costs[1]);
    }
    Ok(())
}
