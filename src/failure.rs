//! Errors as the user sees them: a message and an exit status.

use project::{Fault, Faults, Model};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Failed = 1,
    BadInput = 2,
    Infeasible = 3,
}

#[derive(Debug, Clone)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Status {
    pub fn because(self, message: impl ToString) -> Failure {
        Failure { status: self, message: message.to_string() }
    }
}

impl Failure {
    pub fn of_flow(model: &Model, error: &flow::Error) -> Self {
        let status = if error.is_solver_failure() { Status::Failed } else { Status::BadInput };
        status.because(model.explain(error))
    }

    pub fn within(self, context: impl std::fmt::Display) -> Self {
        self.status.because(format_args!("{context}: {}", self.message))
    }
}

impl From<Faults> for Failure {
    fn from(faults: Faults) -> Self {
        Status::BadInput.because(faults)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Status::BadInput.because(fault)
    }
}

impl From<report::Error> for Failure {
    fn from(error: report::Error) -> Self {
        if error.is_usage() { Status::BadInput } else { Status::Failed }.because(error)
    }
}
