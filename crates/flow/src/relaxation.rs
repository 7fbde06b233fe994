//! Solves one node's balance exactly, with its neighbours held still.
//!
//! A Newton step is a poor guide in a cell that holds a film of water: the slope there says
//! nothing about the cell a metre wetter or drier. One equation in one unknown can be bracketed.

use crate::conductance::Law;
use crate::equations::{Equations, Linearisation};

/// Under this fraction of its thickness, a cell that may drop out is taken to be dry.
const DRY: f64 = 1e-9;
/// The farthest that one relaxation moves a head, in cell thicknesses.
const REACH: f64 = 4.0;

impl Equations<'_> {
    /// The head nearest to `from`, on the side that the imbalance points to, at which `node`
    /// balances. A cell with nothing to hold water in it comes to rest at its base.
    pub fn relaxed(&self, node: usize, from: f64, heads: &[f64]) -> f64 {
        let mesh = self.mesh;
        let (base, thickness) = (mesh.base[node], 1.0 / mesh.inverse_thickness[node]);
        let balance = |head| self.balance(node, head, |next| heads[next], Linearisation::Newton);

        let start = balance(from);
        if start.net == 0.0 {
            return from;
        }
        let rising = start.net > 0.0;
        let guess = (start.net / start.diagonal).abs();
        let mut stride = (1.5 * guess).min(0.5 * (from - base).abs()).max(1e-10 * thickness);
        let mut near = from;
        while (near - from).abs() < REACH * thickness {
            let mut far = if rising { near + stride } else { near - stride };
            if !rising && near > base {
                // Near the base everything changes in proportion to the water that is left.
                far = far.max(base + 0.25 * (near - base));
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
                let (low, high) = if rising { (near, far) } else { (far, near) };
                return root_between(low, high, |head| {
                    let balance = balance(head);
                    (balance.net, balance.diagonal)
                });
            }
            near = far;
            stride *= 3.0;
        }
        // No balance within reach: the neighbours have to move first.
        if rising { near } else { from.min(base.max(near)) }
    }
}

/// Newton's method, kept inside a bracket. `balance` gives the net inflow, which is positive at
/// `low` and negative at `high`, and the rate at which it falls.
fn root_between(mut low: f64, mut high: f64, balance: impl Fn(f64) -> (f64, f64)) -> f64 {
    let mut head = 0.5 * (low + high);
    for _ in 0..60 {
        let (net, fall) = balance(head);
        *(if net > 0.0 { &mut low } else { &mut high }) = head;
        let newton = head + net / fall;
        let next = if newton >= low && newton <= high { newton } else { 0.5 * (low + high) };
        if (next - head).abs() < 1e-12 {
            return next;
        }
        head = next;
    }
    head
}
