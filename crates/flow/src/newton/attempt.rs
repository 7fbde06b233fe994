//! The settings of one run of the nonlinear iteration.

/// How far steps are held back.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Damping {
    /// A step may leave a cell with no less than this fraction of the water that it had.
    pub least_kept: f64,
    /// The first steps may well change direction, so oscillation is looked for only after so many.
    pub free_steps: usize,
    /// A step limit grows by this factor whenever it holds a step back.
    pub step_limit_growth: f32,
    /// After a step of over so many metres, the whole Jacobian is not safe to use.
    pub monotone_over: f64,
}

/// Takes half the steps on a steep valley, but now and then cycles on a stepped base.
const BOLD: Damping =
    Damping { least_kept: 0.3, free_steps: 10, step_limit_growth: 4.0, monotone_over: 1.0 };
const CAUTIOUS: Damping =
    Damping { least_kept: 0.2, free_steps: 4, step_limit_growth: 1.5, monotone_over: 0.02 };

/// One way to run the iteration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Attempt {
    pub iterations: usize,
    /// It fails after so many if it is still [`FAR`] off.
    pub iterations_when_far: usize,
    /// The iteration ends when no head moves by more than this, in metres.
    pub closure: f64,
    /// The same, if the step before was not [`FAR`] off.
    pub closure_when_near: f64,
    /// The first step's pseudo-transient term, as a share of each node's conductance. Like storage
    /// it makes the heads follow a physical path to the solution. It decays as the steps shrink.
    pub pseudo_transient: f64,
    /// Whether cells that may drop out do so as soon as they are nearly dry, and stay out, as in
    /// MODFLOW. On a steep base, the harmonic mean often has no solution otherwise.
    pub drops_thin_cells: bool,
    pub damping: Damping,
}

impl Attempt {
    pub const fn plain(iterations: usize, closure: f64) -> Self {
        let closure_when_near = closure;
        Self {
            iterations,
            iterations_when_far: iterations,
            closure,
            closure_when_near,
            pseudo_transient: 0.0,
            drops_thin_cells: false,
            damping: BOLD,
        }
    }

    /// With more damping, and a pseudo-transient term if that is above zero.
    pub const fn cautious(self, pseudo_transient: f64) -> Self {
        Self {
            pseudo_transient,
            drops_thin_cells: pseudo_transient > 0.0,
            damping: CAUTIOUS,
            ..self
        }
    }
}
