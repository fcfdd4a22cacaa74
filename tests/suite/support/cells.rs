//! Seeded plants that are no SSPs: products that share machines, and nets of no shape at all.

use fastrand::Rng;

use super::naive::{Net, Transition};

type Arcs = Vec<(usize, i64)>;

struct Builder {
    random: Rng,
    net: Net,
    arcs: Vec<(Arcs, Arcs)>,
}

/// Two in three are cells. With several `devices`, transitions that share an input are on the same one.
pub fn plant(seed: u64, uncontrollable: bool, devices: usize) -> Net {
    let mut builder = Builder { random: Rng::with_seed(seed), net: Net::default(), arcs: Vec::new() };
    if seed.is_multiple_of(3) {
        builder.shapeless()
    } else {
        builder.cell()
    }
    let Builder { mut random, mut net, arcs } = builder;
    let dense = |arcs: &Arcs| {
        let weight = |place| arcs.iter().filter(|arc| arc.0 == place).map(|arc| arc.1).sum();
        (0..net.places.len()).map(weight).collect::<Vec<i64>>()
    };
    for (transition, (pre, post)) in net.transitions.iter_mut().zip(&arcs) {
        (transition.pre, transition.post) = (dense(pre), dense(post));
        transition.uncontrollable = uncontrollable && random.u8(..100) < 20;
    }
    let mut group: Vec<usize> = (0..arcs.len()).collect();
    for place in 0..net.places.len() {
        let takers: Vec<usize> =
            (0..arcs.len()).filter(|&taker| net.transitions[taker].pre[place] > 0).map(|taker| group[taker]).collect();
        group.iter_mut().filter(|own| takers.contains(own)).for_each(|own| *own = takers[0]);
    }
    let device_of_group: Vec<usize> = group.iter().map(|_| random.usize(..devices)).collect();
    for (transition, group) in net.transitions.iter_mut().zip(group) {
        transition.device = Some(format!("plc{}", device_of_group[group]));
    }
    net
}

impl Builder {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn place(&mut self, tokens: i64) -> usize {
        self.net.places.push(format!("p{}", self.net.places.len()));
        self.net.agents.push(None);
        self.net.marking.push(tokens);
        self.net.places.len() - 1
    }

    fn transition(&mut self, pre: Arcs, post: Arcs, optional: bool) {
        let name = format!("t{}", self.arcs.len());
        self.net.transitions.push(Transition { name, optional, ..Transition::default() });
        self.arcs.push((pre, post));
    }

    fn cell(&mut self) {
        let units: Vec<i64> = (0..self.random.usize(2..=4)).map(|_| self.random.i64(1..=3)).collect();
        let machines: Arcs = units.into_iter().map(|units| (self.place(units), units)).collect();
        for _ in 0..self.random.usize(2..=3) {
            let (parts, starts_late) = (self.random.i64(1..=3), self.chance(15));
            let store = self.place(if starts_late { 0 } else { parts });
            if starts_late {
                let off = self.place(1);
                self.transition(vec![(off, 1)], vec![(store, parts)], true);
            }
            let stages: Vec<(usize, Arcs)> = (0..self.random.usize(2..=3)).map(|_| self.stage(&machines)).collect();
            let route = [vec![(store, Vec::new())], stages, vec![(store, Vec::new())]].concat();
            route.windows(2).for_each(|pair| self.step(&pair[0], &pair[1], false));
            if self.chance(25) {
                let (detour, optional) = (self.stage(&machines), self.chance(30));
                self.step(&route[1], &detour, optional);
                self.step(&detour, &route[3], optional);
            }
        }
    }

    /// A place, and the machines that a part in it holds.
    fn stage(&mut self, machines: &Arcs) -> (usize, Arcs) {
        let mut held: Arcs = Vec::new();
        for _ in 0..if self.chance(15) { 2 } else { 1 } {
            let (machine, units) = machines[self.random.usize(..machines.len())];
            held.push((machine, if self.chance(35) { units } else { 1 }));
        }
        held.dedup_by_key(|arc| arc.0);
        (self.place(0), held)
    }

    fn step(&mut self, from: &(usize, Arcs), to: &(usize, Arcs), optional: bool) {
        let side = |place: usize, held: &Arcs, other: &Arcs| {
            let kept = |machine: usize| other.iter().find(|arc| arc.0 == machine).map_or(0, |arc| arc.1);
            held.iter().map(|&(machine, units)| (machine, (units - kept(machine)).max(0))).chain([(place, 1)]).collect()
        };
        self.transition(side(from.0, &to.1, &from.1), side(to.0, &from.1, &to.1), optional);
    }

    /// Rings of steps between random bags of tokens. No step adds tokens, and one that loses some is optional.
    fn shapeless(&mut self) {
        for _ in 0..self.random.usize(4..=7) {
            let tokens = self.random.i64(0..=3);
            self.place(tokens);
        }
        for _ in 0..self.random.usize(2..=3) {
            let (size, optional) = (self.random.usize(2..=3), self.chance(20));
            let bags: Vec<Arcs> = (0..self.random.usize(2..=3)).map(|_| self.bag(size)).collect();
            (0..bags.len())
                .for_each(|at| self.transition(bags[at].clone(), bags[(at + 1) % bags.len()].clone(), optional));
        }
        for _ in 0..self.random.usize(..3) {
            let (size, lost) = (self.random.usize(1..=2), self.random.usize(..2));
            let (pre, post, optional) = (self.bag(size), self.bag(size - lost), self.chance(90));
            self.transition(pre, post, optional);
        }
    }

    fn bag(&mut self, size: usize) -> Arcs {
        (0..size).map(|_| (self.random.usize(..self.net.places.len()), 1)).collect()
    }
}

/// A plant on one device with some of: limits, inhibitor arcs, a store opened into a source and a sink, and an end.
pub fn plant_with_rules(seed: u64) -> Net {
    let (mut net, mut random) = (plant(seed, seed.is_multiple_of(2), 1), Rng::with_seed(!seed));
    let empty: Vec<usize> = (0..net.places.len()).filter(|&place| net.marking[place] == 0).collect();
    let Some(&first) = empty.first() else { return net };
    if random.u8(..4) == 0 && first > 0 {
        // The place before a product's first stage is its store.
        net.marking[first - 1] = 0;
        net.transitions.iter_mut().for_each(|step| (step.pre[first - 1], step.post[first - 1]) = (0, 0));
        net.limits.push((vec![(first, 1)], random.i64(1..=2)));
    }
    for _ in 0..random.usize(..3) {
        let mut places = random.choose_multiple(empty.iter().copied(), 3);
        places.sort_unstable();
        let weights =
            places.into_iter().enumerate().map(|(at, place)| (place, [1, 2, 1, -1][random.usize(..2 + at.min(1) * 2)]));
        net.limits.push((weights.collect(), random.i64(1..=3)));
    }
    for _ in 0..random.usize(..3) {
        let (transition, place) = (random.usize(..net.transitions.len()), empty[random.usize(..empty.len())]);
        net.transitions[transition].inhibitors = vec![(place, random.i64(1..=2))];
    }
    if random.u8(..3) == 0 {
        let reachable = net.explore(2_000).map_or(Vec::new(), |graph| graph.states);
        net.end = random.choice(reachable).filter(|end| end.iter().any(|&tokens| tokens > 0));
    }
    net
}
