//! Closed forms, and the identities that define each factorisation on random matrices.

use std::f64::consts::PI;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wellfield_dense::{Matrix, largest_magnitude};

fn assert_near(found: &Matrix, expected: &Matrix, share: f64) {
    assert_eq!((found.rows(), found.columns()), (expected.rows(), expected.columns()));
    let [found, expected] = [found, expected].map(|matrix| matrix.to_rows().concat());
    let tolerance = share * largest_magnitude(&expected);
    assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?}");
}

fn diagonal(values: &[f64]) -> Matrix {
    Matrix::from_fn(values.len(), values.len(), |row, column| {
        values[row] * f64::from(row == column)
    })
}

/// Of any shape up to 30 by 30, any rank, and entries from 1e-40 to 1e40.
fn random_matrices() -> impl Iterator<Item = Matrix> {
    (0..200).map(|seed| {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let [rows, rank, columns] = [(); 3].map(|()| random.random_range(0..=30));
        let size = 10_f64.powi(random.random_range(-20..=20));
        let mut entry = |_, _| size * random.random_range(-1.0..1.0);
        Matrix::from_fn(rows, rank, &mut entry).times(&Matrix::from_fn(rank, columns, &mut entry))
    })
}

#[test]
fn the_second_difference_has_its_known_eigenvalues() {
    let matrix = Matrix::from_fn(20, 20, |row, column| {
        [2.0, -1.0].get(row.abs_diff(column)).copied().unwrap_or(0.0)
    });
    let known: Vec<f64> = (1..=20).map(|k| 2.0 - 2.0 * (f64::from(k) * PI / 21.0).cos()).collect();
    let mut values = matrix.symmetric_eigen().unwrap().values;
    values.sort_by(f64::total_cmp);
    assert_near(&diagonal(&values), &diagonal(&known), 1e-14);
    assert!(matrix.is_positive_definite(-0.999 * known[0]));
    assert!(!matrix.is_positive_definite(-1.001 * known[0]));
}

#[test]
fn eigenvectors_are_orthonormal_and_rebuild_the_matrix() {
    let products = random_matrices().map(|matrix| matrix.times_transposed(&matrix));
    let graded = Matrix::from_fn(40, 40, |row, column| 0.01_f64.powi((row + column) as i32));
    let indefinite = Matrix::from_fn(31, 31, |row, column| f64::from(row + column == 30));
    for matrix in products.chain([Matrix::from_fn(90, 90, |_, _| 1.0), graded, indefinite]) {
        let eigen = matrix.symmetric_eigen().unwrap();
        let (values, vectors) = (diagonal(&eigen.values), eigen.vectors);
        let identity = diagonal(&vec![1.0; matrix.rows()]);
        assert_near(&vectors.times_transposed(&vectors), &identity, 1e-13);
        assert_near(&vectors.transposed().times(&values).times(&vectors), &matrix, 1e-12);
    }
}

#[test]
fn a_cholesky_factor_rebuilds_the_matrix_and_solves_it() {
    for matrix in random_matrices() {
        let product = matrix.times_transposed(&matrix);
        let shift = largest_magnitude(&product.to_rows().concat()).max(1e-100);
        let matrix = product.shifted(shift);
        let factor = matrix.cholesky().unwrap();
        let x: Vec<f64> = (0..matrix.rows()).map(|index| index as f64 - 3.0).collect();
        assert_near(&diagonal(&factor.solve(&matrix.times_vector(&x))), &diagonal(&x), 1e-12);
        let lower = factor.into_lower();
        assert_near(&lower.times_transposed(&lower), &matrix, 1e-14);
    }
}

#[test]
fn the_pseudo_inverse_meets_the_four_conditions_of_penrose() {
    for matrix in random_matrices() {
        let inverse = matrix.pseudo_inverse(1e-9).unwrap();
        for [a, b] in [[&matrix, &inverse], [&inverse, &matrix]] {
            let projection = a.times(b);
            assert_near(&projection.times(a), a, 1e-8);
            assert_near(&projection.transposed(), &projection, 1e-8);
        }
    }
    let truncated = diagonal(&[4.0, 1e-7, -2.0]).pseudo_inverse(1e-6).unwrap();
    assert_near(&truncated, &diagonal(&[0.25, 0.0, -0.5]), 1e-15);
}

#[test]
fn a_matrix_that_is_not_finite_has_no_factorisation() {
    for entry in [f64::NAN, f64::INFINITY] {
        let matrix =
            Matrix::from_fn(3, 3, |row, column| if row + column == 2 { entry } else { 1.0 });
        assert!(matrix.cholesky().is_none() && matrix.symmetric_eigen().is_none());
        assert!(matrix.pseudo_inverse(1e-6).is_none());
    }
}

#[test]
fn elimination_pivots_past_a_zero_and_knows_a_singular_matrix() {
    let rows = [[0.0, 2.0, 1.0], [1.0, 1.0, -3.0], [4.0, 0.0, 5.0]];
    let matrix = Matrix::from_fn(3, 3, |row, column| rows[row][column]);
    let found = matrix.solve(&[7.0, -6.0, 19.0]).unwrap();
    assert!(found.iter().zip([1.0, 2.0, 3.0]).all(|(found, exact)| (found - exact).abs() < 1e-12));
    assert_eq!(Matrix::from_fn(2, 2, |_, _| 1.0).solve(&[1.0, 2.0]), None);
}
