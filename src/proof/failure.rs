//! Why a controller was not proved.

use super::distribution::Defect;
use crate::analysis::Exceeded;
use crate::analysis::explicit::Trap;

#[derive(Debug)]
pub(crate) enum Failure {
    /// In transitions of the plant.
    Trapped(Trap),
    Undecided(Exceeded),
    Malformed(Defect),
}
