//! The two methods that Clavel, Mahulea and Silva set beside theirs, built naively, on the paper's nets.

use std::collections::BTreeSet;

use crate::support::naive::Net;
use crate::support::*;

fn paper(name: &str) -> Net {
    Net::parse(&fixture(&format!("paper/{name}")))
}

fn is_live(net: &Net) -> bool {
    net.explore(100_000).unwrap().is_live(net.transitions.len())
}

/// The minimal sets of places that only their own takers fill, and that some run empties.
fn bad_siphons(net: &Net) -> Vec<Vec<usize>> {
    let set = |weights: &[i64]| weights.iter().rev().fold(0_u32, |set, &weight| set << 1 | u32::from(weight > 0));
    let arcs: Vec<(u32, u32)> = net.transitions.iter().map(|own| (set(&own.pre), set(&own.post))).collect();
    let mut minimal: Vec<u32> = Vec::new();
    for places in 1..1 << net.places.len() {
        let is_siphon = arcs.iter().all(|&(pre, post)| post & places == 0 || pre & places != 0);
        minimal.extend((is_siphon && minimal.iter().all(|&smaller| smaller & !places != 0)).then_some(places));
    }
    let markings = net.explore(100_000).unwrap().states;
    minimal.retain(|&siphon| markings.iter().any(|marking| set(marking) & siphon == 0));
    minimal.into_iter().map(|siphon| (0..net.places.len()).filter(|place| siphon >> place & 1 == 1).collect()).collect()
}

/// A place for each siphon, which holds what the siphon has beyond the tokens that it must keep.
fn with_monitors(plant: &Net, siphons: &[Vec<usize>], keeps: impl Fn(&[usize]) -> i64) -> Net {
    let mut net = plant.clone();
    for siphon in siphons {
        let sum = |weights: &[i64]| siphon.iter().map(|&place| weights[place]).sum::<i64>();
        net.places.push(format!("monitor{}", net.places.len()));
        net.agents.push(None);
        net.marking.push(sum(&plant.marking) - keeps(siphon));
        for transition in &mut net.transitions {
            let change = sum(&transition.post) - sum(&transition.pre);
            transition.pre.push((-change).max(0));
            transition.post.push(change.max(0));
        }
    }
    net
}

fn is_distributed(net: &Net) -> bool {
    (0..net.places.len()).all(|place| {
        let takers = (0..net.transitions.len()).filter(|&taker| net.transitions[taker].pre[place] > 0);
        takers.map(|taker| net.device_of(taker)).collect::<BTreeSet<_>>().len() <= 1
    })
}

/// Each arc from a buffer moves back along its agent, up to the transition at which the agent makes its choice.
fn pre_assigned(mut net: Net) -> Net {
    let only = |net: &Net, arcs: &dyn Fn(usize) -> i64| {
        let found: Vec<usize> = (0..net.transitions.len()).filter(|&transition| arcs(transition) > 0).collect();
        (found.len() == 1).then(|| found[0])
    };
    for _ in 0..net.transitions.len() {
        for state in (0..net.places.len()).filter(|&place| net.agents[place].is_some() && net.marking[place] == 0) {
            let before = only(&net, &|own| net.transitions[own].post[state]);
            let Some((before, after)) = before.zip(only(&net, &|own| net.transitions[own].pre[state])) else {
                continue;
            };
            for buffer in (0..net.places.len()).filter(|&place| net.agents[place].is_none()) {
                net.transitions[before].pre[buffer] += std::mem::take(&mut net.transitions[after].pre[buffer]);
            }
        }
    }
    net
}

#[test]
fn siphon_monitors_keep_shared_steps_live_but_are_not_distributed() {
    let plant = paper("shared-steps");
    let siphons = bad_siphons(&plant);
    let controlled = with_monitors(&plant, &siphons, |_| 1);
    assert!(is_distributed(&plant) && !is_distributed(&controlled) && is_live(&controlled));
    let best = plant.best_controller(&plant.explore(180).unwrap()).len();
    assert_eq!((siphons.len(), controlled.explore(180).unwrap().states.len(), best), (8, 160, 160));
}

/// The paper does not give its monitors. This is the one way to make a single one stricter that gives its figure.
#[test]
fn the_papers_139_markings_come_out_if_one_siphon_keeps_two_tokens() {
    let plant = paper("shared-steps");
    let siphons = bad_siphons(&plant);
    let gives_139 = |&stricter: &&Vec<usize>| {
        let controlled = with_monitors(&plant, &siphons, |siphon| 1 + i64::from(siphon == stricter));
        is_live(&controlled) && !is_distributed(&controlled) && controlled.explore(180).unwrap().states.len() == 139
    };
    let names = |siphon: &Vec<usize>| siphon.iter().map(|&place| plant.places[place].as_str()).collect::<BTreeSet<_>>();
    let found: Vec<_> = siphons.iter().filter(gives_139).map(names).collect();
    assert_eq!(found, [BTreeSet::from(["b1", "b5", "p1", "p3", "p4", "p5", "p6", "p7"])]);
}

#[test]
fn the_papers_own_monitor_on_cars_serves_two_agents() {
    let plant = paper("cars");
    let siphon = ["p1", "p2", "p7", "p9", "p10", "p11", "b2", "b5"].map(|name| plant.place(name)).to_vec();
    assert!(!is_distributed(&with_monitors(&plant, &[siphon], |_| 1)));
}

#[test]
fn pre_assignment_is_live_on_cars_and_not_on_split_join() {
    let cars = pre_assigned(paper("cars"));
    for (buffers, transition) in
        [("b1", "t1"), ("b2", "t3"), ("b3", "t5"), ("b4", "t7"), ("b5 b7", "t9"), ("b6 b8", "t12")]
    {
        assert!(
            buffers.split(' ').all(|buffer| cars.transitions[cars.transition(transition)].pre[cars.place(buffer)] == 1)
        );
    }
    assert!(!is_live(&paper("cars")) && is_live(&cars) && is_distributed(&cars));
    assert!(!is_live(&pre_assigned(paper("split-join"))));
}
