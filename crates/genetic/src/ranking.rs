//! Puts a population in order, best first.

use std::cmp::Ordering;

use crate::Individual;

fn order<const COSTS: usize>(a: &Individual<COSTS>, b: &Individual<COSTS>) -> Ordering {
    let costs = a.score.costs.iter().zip(&b.score.costs);
    costs.fold(a.score.violation.total_cmp(&b.score.violation), |order, (a, b)| {
        order.then(a.total_cmp(b))
    })
}

/// Ranks by cost plus a price on violation, but with the best that keeps the limits always first.
///
/// Where a limit binds, hardly any single mutation both keeps it and gains. So the price is moved
/// to hold half of the survivors just outside, where their good genes are not lost.
pub(crate) fn by_priced_cost() -> impl FnMut(Vec<Individual<1>>) -> Vec<Individual<1>> {
    let mut price = None;
    move |mut population| {
        population.sort_by(order);
        let [best, worst] = [0, population.len() - 1].map(|index| population[index].score);
        if best.violation == 0.0 && worst.violation > 0.0 {
            let price = price.get_or_insert(
                ((worst.costs[0] - best.costs[0]).abs() / worst.violation).max(1e-9),
            );
            let priced = |individual: &Individual<1>| {
                individual.score.costs[0] + *price * individual.score.violation
            };
            population[1..].sort_by(|a, b| priced(a).total_cmp(&priced(b)));
            let survivors = &population[..population.len() / 2];
            let outside =
                survivors.iter().filter(|individual| individual.score.violation > 0.0).count();
            *price = (*price * if 2 * outside > survivors.len() { 1.1 } else { 1.0 / 1.1 })
                .clamp(1e-100, 1e100);
        }
        population
    }
}

/// Non-dominated sorting, which for two costs needs only a sort and a binary search. A copy goes
/// to a later front, and each genome that breaks a limit has a front of its own.
pub(crate) fn fronts(mut population: Vec<Individual<2>>) -> Vec<Vec<Individual<2>>> {
    population.sort_by(order);
    let mut fronts: Vec<Vec<Individual<2>>> = Vec::new();
    for individual in population {
        let score = individual.score;
        let dominates = |front: &Vec<Individual<2>>| {
            score.violation > 0.0 || front[front.len() - 1].score.costs[1] <= score.costs[1]
        };
        let place = fronts.partition_point(dominates);
        match fronts.get_mut(place) {
            Some(front) => front.push(individual),
            None => fronts.push(vec![individual]),
        }
    }
    fronts
}

/// Within a front, those with the most room around them go first.
pub(crate) fn by_front_and_crowding(population: Vec<Individual<2>>) -> Vec<Individual<2>> {
    let by_room = |front: Vec<Individual<2>>| {
        let last = front.len() - 1;
        let apart = |a: usize, b: usize, cost: usize| {
            (front[a].score.costs[cost] - front[b].score.costs[cost]).abs()
        };
        let room = |index: usize| {
            if index == 0 || index == last {
                f64::INFINITY
            } else {
                (0..2).map(|cost| apart(index - 1, index + 1, cost) / apart(0, last, cost)).sum()
            }
        };
        let rooms: Vec<f64> = (0..=last).map(room).collect();
        let mut front: Vec<_> = rooms.into_iter().zip(front).collect();
        front.sort_by(|a, b| b.0.total_cmp(&a.0));
        front.into_iter().map(|(_, individual)| individual)
    };
    fronts(population).into_iter().flat_map(by_room).collect()
}
