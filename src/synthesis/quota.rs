//! Algorithm 2 of Clavel, Mahulea and Silva: counters that keep conflicting cycles in proportion.
//!
//! Each minimal T-semiflow gets a check transition: one that is in no other semiflow, and whose outputs
//! suffice to fire the semiflow again. It refills a counter for each conflict transition of the semiflow.
//! Where no single transition will do, a silent one waits for a set of them.

use super::order::fires_fully;
use super::simplified::{Additions, Grain, Job, Piece};
use super::{ControlPlace, Purpose};
use crate::analysis::Limits;
use crate::analysis::linear::{self, Semiflow};
use crate::diagnostic::words::quoted_list;
use crate::net::{Net, TransitionId};

/// Work for trying check transitions in one subnet, in transitions fired.
const WORK: usize = 400_000;
const TOO_LARGE: &str = "its counters would pass 64 bits";

/// The piece with its counters, or why the method does not apply.
pub(super) fn add_counters(grain: &Grain<'_>, piece: &Piece, limits: &Limits) -> Result<Piece, String> {
    let net = piece.net();
    if piece.jobs.iter().any(|&job| matches!(job, Job::Step(_))) {
        return Err("it needs cycles that run as single steps".to_owned());
    } else if !piece.jobs.iter().all(|&job| grain.is_controllable(job)) {
        return Err("a counter would hold back an uncontrollable choice".to_owned());
    } else if net.is_choice_free() {
        return Err("the subnet has no conflict to regulate".to_owned());
    }
    // Each semiflow needs a transition of its own, so there is no use in finding more of them than that.
    let few = Limits {
        semiflows: limits.semiflows.min(net.transition_count()),
        memory_mib: limits.memory_mib.min(64),
        ..*limits
    };
    let semiflows = linear::t_system(net)
        .minimal_solutions(&few)
        .map_err(|_| "the subnet has too many minimal T-semiflows for each to have a check transition")?;
    let mut uses = vec![0_usize; net.transition_count()];
    semiflows.iter().flatten().for_each(|&(transition, _)| uses[transition] += 1);
    if uses.contains(&0) {
        return Err("a cycle is in no T-semiflow of its subnet".to_owned());
    }
    let mut in_conflict = vec![false; net.transition_count()];
    net.conflicts()
        .iter()
        .filter(|group| group.len() > 1)
        .flatten()
        .for_each(|&transition| in_conflict[transition] = true);

    let mut work = WORK;
    let mut checks = Vec::new();
    for semiflow in &semiflows {
        let mut own: Semiflow = semiflow.iter().copied().filter(|&(transition, _)| uses[transition] == 1).collect();
        own.sort_by_key(|&(transition, _)| in_conflict[transition]);
        if own.is_empty() {
            let cycles = quoted_list(semiflow.iter().map(|&(transition, _)| grain.name(piece.jobs[transition])));
            return Err(format!("the T-semiflow of {cycles} has no transition of its own to serve as its check"));
        }
        checks.push(check_set(net, semiflow, own, &mut work));
    }
    build(grain, piece, &semiflows, &checks, in_conflict).ok_or_else(|| TOO_LARGE.to_owned())
}

/// One of the semiflow's `own` transitions if that suffices, else a set from which none can be spared.
fn check_set(net: &Net, semiflow: &Semiflow, mut own: Semiflow, work: &mut usize) -> Semiflow {
    let part = net.subnet(semiflow.iter().map(|&(transition, _)| TransitionId::new(transition)).collect());
    let counts: Vec<u64> = semiflow.iter().map(|&(_, count)| count).collect();
    let mut suffices = |set: &[(usize, u64)]| {
        let cost = counts.iter().try_fold(0_usize, |sum, &count| sum.checked_add(usize::try_from(count).ok()?))?;
        *work = work.checked_sub(cost)?;
        let mut marking = vec![0_u64; part.places.len()];
        for &(transition, count) in set {
            for (place, weight) in net.post[transition].iter() {
                let tokens = &mut marking[part.places.binary_search(&place).ok()?];
                *tokens = tokens.checked_add(weight.checked_mul(count)?)?;
            }
        }
        Some(fires_fully(&part.net, marking, &counts))
    };
    if let Some(&single) = own.iter().find(|&&single| suffices(&[single]) == Some(true)) {
        return vec![single];
    }
    for index in (0..own.len()).rev() {
        let spared = own.remove(index);
        match suffices(&own) {
            Some(true) => {}
            Some(false) => own.insert(index, spared),
            None => return [own, vec![spared]].concat(),
        }
    }
    own
}

fn build(
    grain: &Grain<'_>,
    plain: &Piece,
    semiflows: &[Semiflow],
    checks: &[Semiflow],
    mut needs_counter: Vec<bool>,
) -> Option<Piece> {
    let (mut piece, mut arcs) = (plain.clone(), Additions::default());
    let name = |transition: usize| grain.name(plain.jobs[transition]);
    let mut refillers = Vec::new();
    for set in checks {
        piece
            .treatment
            .check_transitions
            .push(set.iter().map(|&(transition, _)| name(transition)).collect::<Vec<_>>().join(" + "));
        if let [(single, 1)] = set[..] {
            needs_counter[single] = false;
            refillers.push(TransitionId::new(single));
            continue;
        }
        let host = plain.agents[set.first()?.0];
        let virtual_check = piece.add_silent(host);
        for &(transition, count) in set {
            let meaning = format!("cycles of {} finished since the quotas were last refilled", name(transition));
            let collector = piece.add_place(ControlPlace {
                name: format!("seen_{}", name(transition)),
                meaning,
                purpose: Purpose::Counter,
                owner: host,
                tokens: 0,
            });
            arcs.gives.push((TransitionId::new(transition), collector, 1));
            arcs.takes.push((virtual_check, collector, count));
        }
        refillers.push(virtual_check);
    }
    let mut refills = vec![Vec::new(); needs_counter.len()];
    for (semiflow, &refiller) in semiflows.iter().zip(&refillers) {
        semiflow.iter().for_each(|&(transition, count)| refills[transition].push((refiller, count)));
    }
    for (transition, refills) in refills.iter().enumerate().filter(|&(transition, _)| needs_counter[transition]) {
        let tokens = refills.iter().try_fold(0_u64, |sum, &(_, count)| sum.checked_add(count))?;
        let meaning = format!("how often the cycle of {} may still start before a refill", name(transition));
        let counter = piece.add_place(ControlPlace {
            name: format!("quota_{}", name(transition)),
            meaning,
            purpose: Purpose::Counter,
            owner: plain.agents[transition],
            tokens,
        });
        arcs.takes.push((TransitionId::new(transition), counter, 1));
        arcs.gives.extend(refills.iter().map(|&(refiller, count)| (refiller, counter, count)));
        piece.treatment.counters.push((name(transition).to_owned(), tokens));
    }
    piece.add_arcs(arcs).ok().map(|()| piece)
}
