//! Seeded SSPs with shared steps, weights, splits and joins, loops, handshakes and uncontrollable transitions.
//!
//! Each buffer has a value, and each route gives as much value as it takes, so the net is conservative.
//! Routes are laid in rings of buffers, which makes it consistent unless a ring rides on existing transitions.

use fastrand::Rng;

use super::naive::{Net, Transition};

const MAX_PLACES: usize = 80;

type Arcs = Vec<(usize, i64)>;

struct Builder {
    random: Rng,
    net: Net,
    /// Per agent: its waiting place, the places that it reaches with no effect, and those from which it gets home with none.
    agents: Vec<(usize, Vec<usize>, Vec<usize>)>,
    /// Place, owner and value.
    buffers: Vec<(usize, usize, i64)>,
}

pub fn plant(seed: u64, uncontrollable: bool) -> Net {
    let mut builder =
        Builder { random: Rng::with_seed(seed), net: Net::default(), agents: Vec::new(), buffers: Vec::new() };
    for agent in 0..builder.random.usize(2..=3) {
        let waiting = builder.place(Some(agent), 1);
        builder.agents.push((waiting, vec![waiting], vec![waiting]));
    }
    for _ in 0..builder.random.usize(1..=3) {
        if builder.chance(25) { builder.split_and_join() } else { builder.ring() }
    }
    for agent in 0..builder.agents.len() {
        if builder.net.transitions.iter().all(|transition| transition.pre[builder.agents[agent].0] == 0) {
            builder.route(agent, Vec::new(), Vec::new());
        }
    }
    let Builder { mut net, mut random, .. } = builder;
    for transition in &mut net.transitions {
        transition.pre.truncate(net.places.len());
        transition.post.truncate(net.places.len());
    }
    for place in (0..net.places.len()).filter(|&place| uncontrollable && net.agents[place].is_some()) {
        let share = if random.u8(..100) < 25 { [50, 100][random.usize(..2)] } else { 0 };
        net.transitions
            .iter_mut()
            .filter(|transition| transition.pre[place] > 0)
            .for_each(|transition| transition.uncontrollable = random.u8(..100) < share);
    }
    net
}

impl Builder {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn place(&mut self, agent: Option<usize>, tokens: i64) -> usize {
        self.net.places.push(format!("{}{}", if agent.is_some() { "p" } else { "b" }, self.net.places.len()));
        self.net.agents.push(agent.map(|agent| format!("agent{agent}")));
        self.net.marking.push(tokens);
        self.net.places.len() - 1
    }

    fn step(&mut self, from: usize, to: usize) -> usize {
        let mut transition = Transition {
            name: format!("t{}", self.net.transitions.len()),
            pre: vec![0; MAX_PLACES],
            post: vec![0; MAX_PLACES],
            ..Transition::default()
        };
        (transition.pre[from], transition.post[to]) = (1, 1);
        self.net.transitions.push(transition);
        self.net.transitions.len() - 1
    }

    fn buffer(&mut self, owner: Option<usize>) -> (usize, usize, i64) {
        if owner.is_none() && !self.buffers.is_empty() && self.chance(35) {
            return self.buffers[self.random.usize(..self.buffers.len())];
        }
        let tokens = [0, 0, 1, 1, 2, 3][self.random.usize(..6)];
        let buffer = (
            self.place(None, tokens),
            owner.unwrap_or(self.random.usize(..self.agents.len())),
            if self.chance(20) { 2 } else { 1 },
        );
        self.buffers.push(buffer);
        buffer
    }

    fn pass(&mut self, from: (usize, usize, i64), to: (usize, usize, i64)) {
        let value = from.2.max(to.2) * if self.chance(15) { 2 } else { 1 };
        self.route(from.1, vec![(from.0, value / from.2)], vec![(to.0, value / to.2)]);
    }

    fn ring(&mut self) {
        let buffers: Vec<_> = (0..self.random.usize(1..=3)).map(|_| self.buffer(None)).collect();
        (0..buffers.len()).for_each(|index| self.pass(buffers[index], buffers[(index + 1) % buffers.len()]));
    }

    fn split_and_join(&mut self) {
        let (stock, joiner) = (self.buffer(None), self.random.usize(..self.agents.len()));
        let halves = [self.buffer(Some(joiner)), self.buffer(Some(joiner))];
        halves.into_iter().for_each(|half| self.pass(stock, half));
        self.route(joiner, halves.map(|half| (half.0, 2 / half.2)).to_vec(), vec![(stock.0, 4 / stock.2)]);
    }

    fn route(&mut self, agent: usize, takes: Arcs, gives: Arcs) {
        let (waiting, clean, homely) = self.agents[agent].clone();
        let own: Vec<usize> =
            (0..self.net.places.len()).filter(|&place| self.net.agents[place] == self.net.agents[waiting]).collect();
        let existing =
            (0..self.net.transitions.len()).find(|&transition| self.net.transitions[transition].post[waiting] > 0);
        let steps = match existing {
            Some(transition) if self.chance(8) => vec![transition],
            _ => {
                let (first, last) = match self.random.u8(..100) {
                    0..8 => [own[self.random.usize(..own.len())]; 2].into(),
                    8..50 => (clean[self.random.usize(..clean.len())], homely[self.random.usize(..homely.len())]),
                    _ => (waiting, waiting),
                };
                let inner: Vec<usize> = (0..self.random.usize(0..=2)).map(|_| self.place(Some(agent), 0)).collect();
                if let Some(&place) = inner.last().filter(|_| self.chance(15)) {
                    let rework = self.place(Some(agent), 0);
                    self.step(place, rework);
                    self.step(rework, place);
                }
                let places = [vec![first], inner, vec![last]].concat();
                places.windows(2).map(|pair| self.step(pair[0], pair[1])).collect()
            }
        };
        let mut used: Vec<usize> = (0..takes.len() + gives.len()).map(|_| self.random.usize(..steps.len())).collect();
        if !self.chance(25) {
            used.sort_unstable();
        }
        for (index, &(place, weight)) in takes.iter().chain(&gives).enumerate() {
            let transition = &mut self.net.transitions[steps[used[index]]];
            (if index < takes.len() { &mut transition.pre } else { &mut transition.post })[place] += weight;
        }
        for (index, &step) in steps[..steps.len() - 1].iter().enumerate() {
            let place = (0..self.net.places.len())
                .find(|&place| self.net.agents[place].is_some() && self.net.transitions[step].post[place] > 0)
                .unwrap();
            let starts_clean = clean.iter().any(|&start| self.net.transitions[steps[0]].pre[start] > 0);
            let ends_homely = homely.iter().any(|&end| self.net.transitions[steps[steps.len() - 1]].post[end] > 0);
            self.agents[agent].1.extend((starts_clean && used.iter().all(|&at| at > index)).then_some(place));
            self.agents[agent].2.extend((ends_homely && used.iter().all(|&at| at <= index)).then_some(place));
        }
    }
}
