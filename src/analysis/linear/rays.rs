//! Minimal non-negative solutions, by the double description method on a null-space basis.
//!
//! The basis vectors are the extreme rays of the cone in which only the non-basic unknowns must be
//! non-negative. Each basic unknown then cuts that cone: rays on its wrong side go, and each
//! adjacent pair across the cut gives one new ray.
//!
//! The method is that of Motzkin, Raiffa, Thompson and Thrall. For `x + y = z + w` with `w` basic, the rays of `x`, `y`
//! and `z` have `w` at 1, 1 and -1. The cut `w >= 0` keeps `x + w` and `y + w`, and adds `x + z` and `y + z`.

use num_integer::Integer;
use rayon::prelude::*;

use super::expand::Expander;
use super::supports::{SupportTree, Supports};
use super::system::{Semiflow, Sparse, System};
use crate::analysis::{Budget, Exceeded};
use crate::net::Partition;

impl System {
    /// A basis of all solutions, whatever their signs.
    pub(crate) fn null_space(mut self) -> Result<Vec<Sparse>, Exceeded> {
        let basis = self.choose_basis()?;
        let mut is_free = self.open.clone();
        basis.iter().flatten().for_each(|&basic| is_free[basic] = false);
        (0..is_free.len())
            .filter(|&unknown| is_free[unknown])
            .map(|unknown| self.complete(&basis, &[unknown]))
            .collect()
    }

    pub(crate) fn minimal_solutions(mut self, budget: &Budget) -> Result<Vec<Semiflow>, Exceeded> {
        self.presolve()?;
        let basis = self.choose_basis()?;
        let mut is_basic = vec![false; self.open.len()];
        basis.iter().flatten().for_each(|&basic| is_basic[basic] = true);
        let mut blocks = Partition::new(self.open.len());
        self.rows.iter().for_each(|row| blocks.join_all(row.terms.keys().copied()));

        let mut expander = Expander::new(&self);
        let mut column = vec![0; self.open.len()];
        let mut solutions = Vec::new();
        let mut bytes = 0;
        for block in blocks.classes().into_iter().filter(|block| self.open[block[0]]) {
            block.iter().enumerate().for_each(|(at, &unknown)| column[unknown] = at);
            let mut cone = Cone::new(block.len());
            for &free in block.iter().filter(|&&unknown| !is_basic[unknown]) {
                let ray = self.complete(&basis, &[free])?;
                cone.push_unit(column[free], ray.into_iter().map(|(unknown, value)| (column[unknown], value)))?;
                cone.check(0, budget)?;
            }
            cone.cut_by((0..block.len()).filter(|&at| is_basic[block[at]]).collect(), budget)?;
            for ray in cone.values.chunks(block.len()) {
                let entries = block.iter().zip(ray).filter(|(_, value)| **value != 0);
                let solution = expander.expand(entries.map(|(&unknown, &value)| (unknown, i128::from(value))))?;
                bytes += size_of_val(solution.as_slice());
                solutions.push(solution);
                if solutions.len() > budget.semiflows {
                    return Err(Exceeded::Semiflows);
                } else if bytes > budget.bytes() {
                    return Err(Exceeded::Memory);
                }
            }
        }
        solutions.sort_unstable();
        Ok(solutions)
    }
}

struct Cone {
    width: usize,
    values: Vec<i64>,
    /// Per ray, its non-zero unknowns among those already required to be non-negative.
    supports: Supports,
}

impl Cone {
    fn new(width: usize) -> Self {
        Self { width, values: Vec::new(), supports: Supports::new(width) }
    }

    fn len(&self) -> usize {
        self.values.len() / self.width
    }

    fn ray(&self, index: usize) -> &[i64] {
        &self.values[index * self.width..][..self.width]
    }

    fn push_unit(&mut self, free: usize, entries: impl Iterator<Item = (usize, i128)>) -> Result<(), Exceeded> {
        let start = self.values.len();
        self.values.resize(start + self.width, 0);
        for (at, value) in entries {
            self.values[start + at] = narrow(value)?;
        }
        self.supports.push_empty();
        self.supports.insert(self.len() - 1, free);
        Ok(())
    }

    fn check(&self, more: usize, budget: &Budget) -> Result<(), Exceeded> {
        // Cones along the way can have more rays than the last one.
        if self.len() + more > budget.semiflows.saturating_mul(4).saturating_add(self.width) {
            Err(Exceeded::Semiflows)
        } else if (self.len() + more).saturating_mul(self.width * 16) > budget.bytes() {
            Err(Exceeded::Memory)
        } else {
            Ok(())
        }
    }

    fn cut_by(&mut self, mut columns: Vec<usize>, budget: &Budget) -> Result<(), Exceeded> {
        for done in 0..columns.len() {
            let mut signs = vec![(0_u64, 0_u64); columns.len()];
            for ray in self.values.chunks(self.width) {
                for (count, &column) in signs.iter_mut().zip(&columns) {
                    *count = (count.0 + u64::from(ray[column] > 0), count.1 + u64::from(ray[column] < 0));
                }
            }
            let Some(cheapest) = (0..columns.len()).min_by_key(|&at| signs[at].0 * signs[at].1) else { break };
            *self = self.cut(columns.remove(cheapest), done, budget)?;
        }
        Ok(())
    }

    fn cut(&self, column: usize, cuts_so_far: usize, budget: &Budget) -> Result<Self, Exceeded> {
        let with_sign = |sign: i64| (0..self.len()).filter(move |&ray| self.ray(ray)[column].signum() == sign);
        let (positive, negative): (Vec<_>, Vec<_>) = (with_sign(1).collect(), with_sign(-1).collect());
        let mut next = Self::new(self.width);
        for ray in with_sign(0).chain(with_sign(1)) {
            next.values.extend_from_slice(self.ray(ray));
            next.supports.push_union(&self.supports, ray, ray);
            if self.ray(ray)[column] > 0 {
                next.supports.insert(next.len() - 1, column);
            }
        }
        if negative.is_empty() {
            return Ok(next);
        }
        let tree = SupportTree::new(&self.supports);
        for batch in positive.chunks(256) {
            let partners = |&ray: &usize| tree.adjacent(ray, &negative, cuts_so_far + 2);
            let partners: Vec<Vec<usize>> = batch.par_iter().with_min_len(16).map(partners).collect();
            next.check(partners.iter().map(Vec::len).sum(), budget)?;
            for (&a, partners) in batch.iter().zip(partners) {
                for b in partners {
                    combine(self.ray(a), self.ray(b), column, &mut next.values)?;
                    next.supports.push_union(&self.supports, a, b);
                }
            }
        }
        Ok(next)
    }
}

fn narrow(value: i128) -> Result<i64, Exceeded> {
    i64::try_from(value).ok().filter(|&value| value != i64::MIN).ok_or(Exceeded::Arithmetic)
}

/// Appends the smallest positive combination of the two rays that is zero in `column`.
fn combine(positive: &[i64], negative: &[i64], column: usize, out: &mut Vec<i64>) -> Result<(), Exceeded> {
    let common = positive[column].gcd(&negative[column]);
    let (of_positive, of_negative) = (i128::from(-negative[column] / common), i128::from(positive[column] / common));
    let start = out.len();
    for (&a, &b) in positive.iter().zip(negative) {
        out.push(narrow(of_positive * i128::from(a) + of_negative * i128::from(b))?);
    }
    let ray = &mut out[start..];
    if let Some(common) = ray.iter().try_fold(0, |common, value| Some(value.gcd(&common)).filter(|&gcd| gcd != 1)) {
        ray.iter_mut().for_each(|value| *value /= common);
    }
    Ok(())
}
