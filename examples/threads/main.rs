//! Runs the controller of `fixtures/cell.net` with a thread per agent: `cargo run --example threads`.
//!
//! `cell.rs` is written by `livenet synth fixtures/cell.net --emit rust -o examples/threads`.

#[allow(dead_code)]
#[rustfmt::skip]
mod cell;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use cell::{Agent, CutterAgent, PackerAgent, SIGNALS, Transition, Update};

const BOXES: usize = 3;

/// Fires whatever the guards permit, and otherwise waits for news from the other agents.
fn run<T: Transition, const N: usize>(
    mut agent: Agent<T, N>,
    firings: usize,
    inbox: Receiver<Update>,
    peers: &[Sender<Update>],
) {
    let mut fired = 0;
    while fired < firings {
        // A real machine would choose here, and do the work of the transition.
        if let Some(transition) = T::ALL.iter().find(|&&transition| agent.fire(transition).is_ok()) {
            println!("{} -> {}", transition.name(), agent.place());
            fired += 1;
        } else if let Ok(update) = inbox.recv() {
            agent.receive(update);
            continue;
        }
        for update in agent.updates() {
            // A peer that has finished needs no more news.
            let _ = peers[SIGNALS[update.signal].receiver].send(update);
        }
    }
}

fn main() {
    let ((to_cutter, cutter_inbox), (to_packer, packer_inbox)) = (channel(), channel());
    let peers = [to_cutter, to_packer];
    thread::scope(|scope| {
        scope.spawn(|| run(CutterAgent::new(), 4 * BOXES, cutter_inbox, &peers));
        scope.spawn(|| run(PackerAgent::new(), 2 * BOXES, packer_inbox, &peers));
    });
    println!("shipped {BOXES} boxes");
}
