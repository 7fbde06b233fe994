//! The search for the depth at which a reach balances.

use crate::dual::Dual;

/// A depth is found to this share of itself, in at most so many steps.
const CLOSURE: f64 = 1e-12;
const MOST_STEPS: usize = 100;
/// A depth that carries nothing, and yet gives a flat bed its width.
pub(super) const JUST_WET: f64 = 1e-100;
/// The variable that stands for the depth while that is sought. The other two are the reach's own.
const DEPTH: usize = 2;

/// The depth that leaves no `excess` of what it carries, by Newton's method within a bracket.
pub(super) fn balanced(guess: f64, excess: impl Fn(Dual) -> Dual) -> Dual {
    let (mut depth, mut low, mut high) = (guess, 0.0, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        if !(depth > 0.0 && depth.is_finite()) {
            return Dual::constant(JUST_WET);
        }
        let excess = excess(Dual::variable(DEPTH, depth));
        *(if excess.value > 0.0 { &mut high } else { &mut low }) = depth;
        let step = -excess * excess.by[DEPTH].recip();
        if step.value.abs() <= CLOSURE * depth {
            // The implicit function theorem gives its derivatives by the supply and the head.
            return Dual { value: depth + step.value, by: [step.by[0], step.by[1], 0.0] };
        }
        let newton = depth + step.value;
        let is_inside = newton > low && newton < high;
        depth = if is_inside { newton } else { (0.5 * (low + high)).min(2.0 * depth) };
    }
    Dual::constant(depth.max(JUST_WET))
}
