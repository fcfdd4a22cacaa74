//! Runs a check on seeded plants. `LIVENET_PLANTS=20000` makes it the long run.

use std::collections::BTreeMap;

use rayon::prelude::*;

pub fn plants(share: usize) -> usize {
    std::env::var("LIVENET_PLANTS").map_or(200, |count| count.parse().unwrap()) / share
}

/// The first value in the default run, which must be quick, and the second from CI's 600 plants on.
pub fn quick_or_full<T>(quick: T, full: T) -> T {
    if plants(1) < 600 { quick } else { full }
}

/// Of a list of plants that are slow to check, the quick run takes every third.
pub fn stride() -> usize {
    quick_or_full(3, 1)
}

/// Checks `count` plants, and tallies what became of them.
pub fn tally(
    count: usize,
    check: impl Fn(u64) -> Option<&'static str> + Sync + std::panic::RefUnwindSafe,
) -> BTreeMap<&'static str, usize> {
    let (mut outcomes, mut next) = (Vec::new(), 0);
    while outcomes.len() < count {
        let seeds = next..next + (count - outcomes.len()) as u64;
        next = seeds.end;
        outcomes.par_extend(
            seeds
                .into_par_iter()
                .filter_map(|seed| std::panic::catch_unwind(|| check(seed)).unwrap_or_else(|_| panic!("seed {seed}"))),
        );
    }
    let mut tally = BTreeMap::new();
    outcomes.into_iter().for_each(|outcome| *tally.entry(outcome).or_insert(0) += 1);
    println!("{tally:?}");
    tally
}
