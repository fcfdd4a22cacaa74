//! The non-negative solution with the largest support, by an exact dual simplex.
//!
//! With every non-basic unknown at 1, a row is satisfied if its basic unknown is at least 1.
//! An unsatisfied row either offers a pivot or has only one sign, which forces its unknowns to zero.
//! Taking the least index both times (Bland's rule) rules out cycling.
//!
//! For `x + y = z` with `x` basic, `y = z = 1` leaves `x = 0`. A pivot makes `z` basic, and `x = y = 1` gives `z = 2`.

use std::collections::BTreeSet;

use super::expand::Expander;
use super::system::{Semiflow, System, checked};
use crate::analysis::Exceeded;

impl System {
    pub(crate) fn widest_solution(mut self) -> Result<Semiflow, Exceeded> {
        let free = self.settle()?;
        let seed = self.complete(&free.basis, &free.unknowns)?;
        Expander::new(&self).expand(seed)
    }

    /// Which unknowns some solution makes positive. It needs no large numbers where the solution itself would.
    pub(crate) fn widest_support(mut self) -> Result<Vec<bool>, Exceeded> {
        self.settle()?;
        let mut positive = self.open;
        for substitution in self.substitutions.iter().rev() {
            positive[substitution.unknown] = substitution.terms.iter().any(|&(unknown, _)| positive[unknown]);
        }
        Ok(positive)
    }

    fn settle(&mut self) -> Result<Free, Exceeded> {
        self.presolve()?;
        let mut basis = vec![None; self.rows.len()];
        // Most plants are solved by all ones, and then need no elimination.
        if (0..self.rows.len()).any(|row| self.sum(row) != Ok(0)) {
            basis = self.choose_basis()?;
            self.pivot_until_positive(&mut basis)?;
        }
        let mut is_free = self.open.clone();
        basis.iter().flatten().for_each(|&basic| is_free[basic] = false);
        Ok(Free { basis, unknowns: (0..is_free.len()).filter(|&unknown| is_free[unknown]).collect() })
    }

    fn sum(&self, row: usize) -> Result<i128, Exceeded> {
        checked(self.rows[row].terms.values().try_fold(0, |sum: i128, &value| sum.checked_add(value)))
    }

    fn pivot_until_positive(&mut self, basis: &mut [Option<usize>]) -> Result<(), Exceeded> {
        let entry = |basis: &[Option<usize>], row: usize| basis[row].map(|basic| (basic, row));
        let mut suspects: BTreeSet<_> = (0..basis.len()).filter_map(|row| entry(basis, row)).collect();
        while let Some((basic, row)) = suspects.pop_first() {
            let Some(sign) = self.rows[row].terms.get(&basic).map(|pivot| pivot.signum()) else { continue };
            if basis[row] != Some(basic) || self.sum(row)?.signum() != sign {
                continue;
            }
            let entering = self.rows[row].terms.iter().find(|(_, value)| value.signum() != sign);
            basis[row] = entering.map(|(&unknown, _)| unknown);
            let changed = match basis[row] {
                Some(unknown) => self.eliminate(row, unknown)?,
                None => self.force_zero(row),
            };
            suspects.extend(changed.into_iter().chain([row]).filter_map(|row| entry(basis, row)));
        }
        Ok(())
    }
}

struct Free {
    basis: Vec<Option<usize>>,
    unknowns: Vec<usize>,
}
