//! SSPs of any size whose agents start a job first and need its inputs only to end it, and what they produce.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::naive::{Net, Transition};

#[derive(Clone, Default)]
pub struct Job {
    pub agent: String,
    pub name: String,
    /// Buffers, each as often as its weight.
    pub takes: Vec<String>,
    pub gives: Vec<String>,
    /// If the job may fail, which nobody can command: what it gives then. Such a job takes its inputs as it starts.
    pub scrap: Option<Vec<String>>,
}

pub fn job(agent: &str, name: &str, takes: &[&str], gives: &[&str]) -> Job {
    let [takes, gives] = [takes, gives].map(|side| side.iter().map(|&buffer| buffer.to_owned()).collect());
    Job { agent: agent.to_owned(), name: format!("{agent}_{name}"), takes, gives, scrap: None }
}

pub fn plant(jobs: &[Job], stock: &BTreeMap<String, i64>) -> Net {
    let mut places: BTreeMap<String, (Option<String>, i64)> = BTreeMap::new();
    let mut steps = Vec::new();
    for Job { agent, name, takes, gives, scrap } in jobs {
        let (idle, busy) = (format!("{agent}_idle"), format!("{name}_busy"));
        places.extend([(idle.clone(), (Some(agent.clone()), 1)), (busy.clone(), (Some(agent.clone()), 0))]);
        let buffers = takes.iter().chain(gives).chain(scrap.iter().flatten());
        places.extend(buffers.map(|buffer| (buffer.clone(), (None, stock.get(buffer).copied().unwrap_or(0)))));
        let with = |state: &String, buffers: &[String]| [std::slice::from_ref(state), buffers].concat();
        let (early, late) = if scrap.is_some() { (&takes[..], &[][..]) } else { (&[][..], &takes[..]) };
        steps.push((format!("{name}_start"), with(&idle, early), with(&busy, &[]), false));
        steps.push((format!("{name}_end"), with(&busy, late), with(&idle, gives), scrap.is_some()));
        steps.extend(scrap.iter().map(|waste| (format!("{name}_scrap"), with(&busy, &[]), with(&idle, waste), true)));
    }
    let weights =
        |side: &[String]| places.keys().map(|place| side.iter().filter(|&own| own == place).count() as i64).collect();
    let transition = |(name, pre, post, uncontrollable): (String, Vec<String>, Vec<String>, bool)| Transition {
        name,
        pre: weights(&pre),
        post: weights(&post),
        uncontrollable,
        ..Transition::default()
    };
    let transitions = steps.into_iter().map(transition).collect();
    let (agents, marking) = places.values().cloned().unzip();
    Net { places: places.into_keys().collect(), agents, marking, transitions, ..Net::default() }
}

/// Agents wired at random, with just the stock that one round in the order of the jobs needs. So a controller exists.
pub fn irregular_jobs(agents: usize, seed: u64) -> (Vec<Job>, BTreeMap<String, i64>) {
    let mut random = Rng::with_seed(seed);
    let mut jobs = Vec::new();
    for agent in 0..agents {
        for number in 0..random.u8(2..=3) {
            let takes = (0..random.u8(1..=3)).map(|_| format!("b{agent}_{}", random.u8(..2))).collect();
            jobs.push(Job { takes, ..job(&format!("s{agent}"), &format!("job{number}"), &[], &[]) });
        }
    }
    let mut outputs: Vec<String> = jobs.iter().flat_map(|job| job.takes.clone()).collect();
    random.shuffle(&mut jobs);
    random.shuffle(&mut outputs);
    let (mut levels, mut stock) = (BTreeMap::<String, i64>::new(), BTreeMap::new());
    for job in &mut jobs {
        job.gives = outputs.split_off(outputs.len() - job.takes.len());
        for (buffer, change) in job.takes.iter().map(|own| (own, -1)).chain(job.gives.iter().map(|own| (own, 1))) {
            let level = levels.entry(buffer.clone()).or_default();
            *level += change;
            let most = stock.entry(buffer.clone()).or_insert(0);
            *most = (-*level).max(*most);
        }
    }
    (jobs, stock)
}

pub fn irregular(agents: usize, seed: u64) -> Net {
    let (jobs, stock) = irregular_jobs(agents, seed);
    plant(&jobs, &stock)
}

/// So many jobs may fail and return their inputs: at once, or for odd seeds by way of an agent that takes the scrap apart.
pub fn irregular_with_scrap(agents: usize, seed: u64, failing: usize) -> Net {
    let (mut jobs, stock) = irregular_jobs(agents, seed);
    for index in 0..failing {
        let (inputs, waste) = (jobs[index].takes.clone(), format!("waste{index}"));
        if seed % 2 == 1 {
            jobs.push(Job { gives: inputs.clone(), ..job("salvage", &format!("job{index}"), &[&waste], &[]) });
        }
        jobs[index].scrap = Some(if seed % 2 == 1 { vec![waste] } else { inputs });
    }
    plant(&jobs, &stock)
}

/// A ring of cells that pack so many lids with a box, or pass a sheet on as a tray. Each fourth has the sheets for one pack.
pub fn ring_jobs(cells: usize, lids: usize) -> (Vec<Job>, BTreeMap<String, i64>) {
    let cell = |cell: usize| {
        let [cut, stock, lid, case] = ["cut", "stock", "lid", "box"].map(|kind| format!("{kind}{cell}"));
        let next = format!("stock{}", (cell + 1) % cells);
        let parts = [vec![&*lid; lids], vec![&*case]].concat();
        [
            job(&cut, "lid", &[&stock], &[&lid]),
            job(&cut, "box", &[&stock], &[&case]),
            job(&cut, "tray", &[&stock], &[&next]),
            job(&format!("pack{cell}"), "join", &parts, &vec![&*next; lids + 1]),
        ]
    };
    let stock = (0..cells).step_by(4).map(|cell| (format!("stock{cell}"), lids as i64 + 1));
    ((0..cells).flat_map(cell).collect(), stock.collect())
}

pub fn ring(cells: usize, lids: usize) -> Net {
    let (jobs, stock) = ring_jobs(cells, lids);
    plant(&jobs, &stock)
}

/// Firings per tick, if in a tick each device fires one of the asked transitions that it could fire when the tick began.
pub fn throughput(plant: &Net, closed: &Net, is_asked: impl Fn(&str) -> bool) -> f64 {
    const TICKS: usize = 240;
    let sparse = |weights: &[i64]| weights.iter().copied().enumerate().filter(|arc| arc.1 > 0).collect::<Vec<_>>();
    let arcs: Vec<_> = closed.transitions.iter().map(|own| [sparse(&own.pre), sparse(&own.post)]).collect();
    let (mut silent, mut moves) = (Vec::new(), BTreeMap::<&str, Vec<usize>>::new());
    for (copy, original) in plant.originals(closed).into_iter().enumerate() {
        match original {
            Some(own) if is_asked(&plant.transitions[own].name) => {
                moves.entry(plant.device_of(own)).or_default().push(copy)
            }
            Some(_) => {}
            None => silent.push(copy),
        }
    }
    let is_enabled =
        |marking: &[i64], copy: usize| arcs[copy][0].iter().all(|&(place, weight)| marking[place] >= weight);
    let fire = |marking: &mut [i64], copy: usize| {
        arcs[copy][0].iter().for_each(|&(place, weight)| marking[place] -= weight);
        arcs[copy][1].iter().for_each(|&(place, weight)| marking[place] += weight);
    };
    let (mut marking, mut random, mut fired) = (closed.marking.clone(), Rng::with_seed(7), 0);
    for tick in 0..TICKS {
        while let Some(&copy) = silent.iter().find(|&&copy| is_enabled(&marking, copy)) {
            fire(&mut marking, copy);
        }
        let open =
            |own: &Vec<usize>| own.iter().copied().filter(|&copy| is_enabled(&marking, copy)).collect::<Vec<_>>();
        for copy in moves.values().filter_map(|own| random.choice(open(own))).collect::<Vec<_>>() {
            fire(&mut marking, copy);
            fired += usize::from(tick >= TICKS / 4);
        }
    }
    fired as f64 / (TICKS - TICKS / 4) as f64
}
