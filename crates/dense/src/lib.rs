//! Dense matrices of up to a few thousand rows, with the few factorisations that the other crates
//! need. A general library of linear algebra would take far longer to build.
//!
//! A factorisation gives `None` for a matrix that has none, or is not finite. Shapes that do not
//! agree are a mistake of the calling code, and panic as an index out of bounds does.
//!
//! ```
//! use wellfield_dense::Matrix;
//!
//! let matrix = Matrix::from_fn(2, 2, |row, column| if row == column { 2.0 } else { 1.0 });
//! let solution = matrix.cholesky().unwrap().solve(&[4.0, 5.0]);
//! assert!((solution[0] - 1.0).abs() < 1e-12 && (solution[1] - 2.0).abs() < 1e-12);
//! ```

mod cholesky;
mod eigen;
mod elimination;
mod matrix;
mod pseudo_inverse;
mod vector;

pub use cholesky::Cholesky;
pub use eigen::SymmetricEigen;
pub use matrix::Matrix;
pub use vector::{add_multiple, dot, largest_magnitude};
