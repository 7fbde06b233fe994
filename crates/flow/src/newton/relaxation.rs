//! Nonlinear Gauss-Seidel: solves one node's balance exactly, with its neighbours held still.
//!
//! A Newton step is a poor guide in a nearly dry cell: the slope there says nothing about the cell
//! a metre wetter or drier. One equation in one unknown can be bracketed.

use crate::equations::Balance;
use crate::mesh::{Law, Mesh};

/// Under this fraction of its thickness, a cell that may drop out is taken to be dry.
const DRY: f64 = 1e-9;
/// The farthest that one relaxation moves a head, in cell thicknesses.
const FARTHEST: f64 = 4.0;
/// The search for a bracket first goes so many Newton steps, at most such a share of the way to
/// the base, and at least such a share of the thickness.
const FIRST_STRIDE: [f64; 3] = [1.5, 0.5, 1e-10];
const STRIDE_GROWTH: f64 = 3.0;
/// Near the base everything changes in proportion to the water that is left, so a stride keeps
/// at least this share of it.
const LEAST_KEPT: f64 = 0.25;
/// The root is found to this, in metres, in at most so many steps.
const CLOSURE: f64 = 1e-12;
const MOST_STEPS: usize = 60;

/// The head nearest to `from`, on the side that the imbalance points to, at which `node` balances.
/// A cell with nothing to hold water in it comes to rest at its base.
pub(super) fn relaxed(
    mesh: &Mesh,
    node: usize,
    from: f64,
    balance: &dyn Fn(f64) -> Balance,
) -> f64 {
    let (base, thickness) = (mesh.base[node], 1.0 / mesh.inverse_thickness[node]);
    let start = balance(from);
    if start.net == 0.0 {
        return from;
    }
    let (rising, [steps, most, least]) = (start.net > 0.0, FIRST_STRIDE);
    let newton_step = (start.net / start.diagonal).abs();
    let longest = (most * (from - base).abs()).min(FARTHEST * thickness);
    let mut stride = (steps * newton_step).min(longest).max(least * thickness);
    let mut near = from;
    while (near - from).abs() < FARTHEST * thickness {
        let mut far = if rising { near + stride } else { near - stride };
        if !rising && near > base {
            far = far.max(base + LEAST_KEPT * (near - base));
            if far - base < DRY * thickness {
                if mesh.law != Law::Upstream {
                    return base;
                }
                far = base;
            }
        }
        let net = balance(far).net;
        if net == 0.0 {
            return far;
        }
        if (net > 0.0) != rising {
            return root_between(near.min(far), near.max(far), balance);
        }
        near = far;
        stride *= STRIDE_GROWTH;
    }
    // No balance is that near: the neighbours have to move first.
    if rising { near } else { from.min(base.max(near)) }
}

/// Newton's method, kept inside a bracket. The net inflow is positive at `low` and negative at
/// `high`.
pub(crate) fn root_between(mut low: f64, mut high: f64, balance: &dyn Fn(f64) -> Balance) -> f64 {
    let mut head = 0.5 * (low + high);
    for _ in 0..MOST_STEPS {
        let Balance { net, diagonal } = balance(head);
        *(if net > 0.0 { &mut low } else { &mut high }) = head;
        let newton = head + net / diagonal;
        let next = if newton >= low && newton <= high { newton } else { 0.5 * (low + high) };
        if (next - head).abs() < CLOSURE {
            return next;
        }
        head = next;
    }
    head
}
