//! Undoes the substitutions of the presolve, at a cost that follows the size of the answer.
//!
//! This is back substitution. After `2x = y + z`, the solution `y = 1, z = 0` gives `x = 1/2`, and is scaled to
//! `x = 1, y = 2`.

use std::collections::BinaryHeap;

use num_integer::Integer;

use super::system::{Semiflow, System, checked};
use crate::analysis::Exceeded;

pub(super) struct Expander<'a> {
    system: &'a System,
    /// For each unknown, the substitutions that mention it, with its coefficient.
    feeds: Vec<Vec<(usize, i128)>>,
    values: Vec<i128>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        let mut feeds = vec![Vec::new(); system.open.len()];
        for (index, substitution) in system.substitutions.iter().enumerate() {
            for &(unknown, coefficient) in &substitution.terms {
                feeds[unknown].push((index, coefficient));
            }
        }
        Self { system, feeds, values: vec![0; system.open.len()] }
    }

    /// The smallest whole solution of the original equations that is proportional to the non-negative `seed`.
    pub(super) fn expand(&mut self, seed: impl IntoIterator<Item = (usize, i128)>) -> Result<Semiflow, Exceeded> {
        let mut support = Vec::new();
        let mut pending = BinaryHeap::new();
        for (unknown, value) in seed {
            self.values[unknown] = value;
            support.push(unknown);
            self.spread(unknown, &mut support, &mut pending)?;
        }
        // A substitution mentions only unknowns that were substituted later, so the latest goes first.
        while let Some(index) = pending.pop() {
            let substitution = &self.system.substitutions[index];
            let (unknown, divisor) = (substitution.unknown, substitution.divisor);
            if divisor != 1 {
                let scale = divisor / divisor.gcd(&self.values[unknown]);
                for &other in support.iter().filter(|_| scale != 1) {
                    self.values[other] = checked(self.values[other].checked_mul(scale))?;
                }
                self.values[unknown] /= divisor;
            }
            self.spread(unknown, &mut support, &mut pending)?;
        }
        support.sort_unstable();
        let gcd = |common: i128, &unknown: &usize| Some(self.values[unknown].gcd(&common)).filter(|&gcd| gcd != 1);
        let common = support.iter().try_fold(0, gcd);
        let weight = |unknown: usize| {
            let value = std::mem::take(&mut self.values[unknown]);
            let value = common.map_or(value, |common| value / common);
            Ok((unknown, u64::try_from(value).map_err(|_| Exceeded::Arithmetic)?))
        };
        support.into_iter().map(weight).collect()
    }

    fn spread(
        &mut self,
        from: usize,
        support: &mut Vec<usize>,
        pending: &mut BinaryHeap<usize>,
    ) -> Result<(), Exceeded> {
        for &(index, coefficient) in &self.feeds[from] {
            let to = self.system.substitutions[index].unknown;
            if self.values[to] == 0 {
                support.push(to);
                pending.push(index);
            }
            let part = checked(self.values[from].checked_mul(coefficient))?;
            self.values[to] = checked(self.values[to].checked_add(part))?;
        }
        Ok(())
    }
}
