//! Mixed-integer programmes, against exhaustive search.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_lp::{Error, Programme};

#[test]
fn knapsacks_have_the_optimum_of_exhaustive_search() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20 {
        let items: Vec<[f64; 3]> = (0..10).map(|_| [(); 3].map(|()| random.random())).collect();
        let mut programme = Programme::new();
        let taken: Vec<_> =
            items.iter().map(|item| programme.add_integer_variable(0.0..=1.0, -item[0])).collect();
        let sizes = |side: usize| taken.iter().zip(&items).map(move |(&x, item)| (x, item[side]));
        // Listed twice, the sizes add up.
        programme.at_most(sizes(1).chain(sizes(1)), 4.0);
        let lazy = programme.at_most(sizes(2), 2.0);
        programme.make_lazy(lazy);

        let sum = |set: u32, part: usize| -> f64 {
            (0..10).filter(|item| set >> item & 1 == 1).map(|item| items[item][part]).sum()
        };
        let fitting = (0..1 << 10).filter(|&set| sum(set, 1) <= 2.0 && sum(set, 2) <= 2.0);
        let best = fitting.map(|set| sum(set, 0)).fold(0.0, f64::max);
        let solution = programme.solve().unwrap();
        assert!((solution.objective() + best).abs() < 1e-6);
        assert!((solution.bound() + best).abs() < 1e-5);
        assert!(solution.values().iter().all(|value| [0.0, 1.0].contains(value)));
    }
}

#[test]
fn a_programme_without_an_optimum_says_why() {
    let mut programme = Programme::new();
    let whole = programme.add_integer_variable(0.0.., -1.0);
    assert_eq!(programme.solve(), Err(Error::Unbounded));
    programme.equal([(whole, 2.0)], 3.0);
    assert_eq!(programme.solve(), Err(Error::Infeasible));
    programme.add_quadratic_cost(whole, whole, 1.0);
    assert_eq!(programme.solve(), Err(Error::Malformed));
}
