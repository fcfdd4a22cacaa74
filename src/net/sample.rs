//! Seeded small nets, and a naive explorer to check the shortcuts against.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Bag, Marking, Net, PlaceId, TransitionId};

/// Rings of transitions through random places, so that many of the nets are live. Most conserve their tokens.
pub(crate) fn net(seed: u64) -> Net {
    let mut random = Rng::with_seed(seed);
    let places = random.usize(2..=7);
    let mut net =
        Net { initial: (0..places).map(|_| [0, 0, 1, 1, 2, 4][random.usize(..6)]).collect(), ..Net::default() };
    let may_join = random.u8(..3) > 0;
    for _ in 0..random.usize(1..=3) {
        let size = random.usize(1..=2);
        let mut bag = |_| {
            let (first, second) = (random.usize(..places), random.usize(..places));
            let tokens = [first, if may_join { second } else { first }]
                .into_iter()
                .take(size + usize::from(random.u8(..40) == 0));
            Bag::collect(tokens.map(|place| (PlaceId::new(place), 1))).unwrap_or_default()
        };
        let ring: Vec<Bag> = (0..2 + seed % 3).map(&mut bag).collect();
        (0..ring.len()).for_each(|at| _ = net.add_transition(ring[at].clone(), ring[(at + 1) % ring.len()].clone()));
    }
    if random.u8(..4) == 0 {
        let mut bag = || Bag::one(PlaceId::new(random.usize(..places)), 1 + u64::from(random.u8(..6) == 0));
        net.add_transition(bag(), bag());
    }
    net.subnet(net.transitions().collect()).net
}

pub(crate) type NaiveGraph = BTreeMap<Marking, Vec<(TransitionId, Marking)>>;

/// `None` beyond 400 markings.
pub(crate) fn explore(net: &Net, start: Marking) -> Option<NaiveGraph> {
    let (mut graph, mut open) = (NaiveGraph::new(), vec![start]);
    while let Some(marking) = open.pop() {
        let successor = |transition| {
            let mut next = marking.clone();
            net.fire(&mut next, transition).ok().map(|()| (transition, next))
        };
        let edges: Vec<_> = net.transitions().filter_map(successor).collect();
        open.extend(
            edges.iter().map(|edge| edge.1.clone()).filter(|next| !graph.contains_key(next) && *next != marking),
        );
        graph.insert(marking, edges);
        (graph.len() <= 400).then_some(())?;
    }
    Some(graph)
}

pub(crate) fn is_live(net: &Net, graph: &NaiveGraph) -> bool {
    net.transitions().all(|wanted| {
        let mut doubtful: std::collections::BTreeSet<&Marking> = graph.keys().collect();
        while let Some(&saved) = doubtful
            .iter()
            .find(|&&marking| graph[marking].iter().any(|edge| edge.0 == wanted || !doubtful.contains(&edge.1)))
        {
            doubtful.remove(saved);
        }
        doubtful.is_empty()
    })
}
