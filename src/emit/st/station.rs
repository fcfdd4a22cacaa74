//! The block of one device in a project: its logic, with the operator's inputs, work handshakes and links around it.

use askama::Template;

use super::block::Block;
use super::device::{Scan, Sections};
use super::link::{self, Link};
use super::recovery::Recover;
use super::steps::Writer;
use crate::emit::frames::Frames;

/// The values of `status` from 0.
pub(in crate::emit) const STATUSES: [&str; 6] = [
    "running",
    "no state: it waits for reset or recover",
    "the retained state was another model's: it waits for reset or recover",
    "a fault: see fault_code and fault_source",
    "inputs_valid is off",
    "it waits for a peer: see the peer_ outputs",
];
/// The values of `fault_code` and `bad_T` from 0.
pub(in crate::emit) const FAULTS: [&str; 3] =
    ["none", "an event that cannot have happened", "a total that the model cannot produce"];
pub(in crate::emit) const FAILURES: [&str; 3] = ["none", "the work reported an error", "the work ran out of time"];

#[derive(Template)]
#[template(path = "st/station.st")]
struct Body<'a> {
    scan: &'a Scan<'a>,
    resets: Vec<String>,
    model: u64,
    recover: Option<Recover>,
    links: Vec<Link<'a>>,
}

impl Writer<'_> {
    pub(super) fn station(&self, frames: &Frames) -> askama::Result<Block> {
        let (scan, mut sections) = (self.scan(), Sections::new(true));
        let recover = self.controlled.recovery().map(|recovery| Recover::new(self, recovery));
        let links: Vec<Link<'_>> =
            frames.links[self.device].iter().map(|&ends| Link::new(self, frames, ends)).collect();
        declare_operator(&mut sections, recover.is_some());
        self.declare(&scan, &mut sections);
        self.declare_work(&scan, &mut sections);
        sections.state.declare("moved", "BOOL", "it has fired or received something since the reset");
        let resets = sections.resets(&scan);
        declare_start(&mut sections);
        recover.iter().for_each(|recover| recover.declare(&mut sections));
        link::declare(&links, &mut sections);
        let model = self.controlled.fingerprint().of_state();
        Ok(Block {
            name: format!("PLC_{}", self.names.devices[self.device]),
            summary: self.summary(),
            sections: sections.finish(),
            body: Body { scan: &scan, resets, model, recover, links }.render()?,
        })
    }

    fn declare_work(&self, scan: &Scan<'_>, Sections { inputs, outputs, state, .. }: &mut Sections) {
        let steps = scan.steps.iter().zip(&self.controlled.plant.devices[self.device].transitions);
        for (step, &transition) in steps.filter(|(step, _)| step.on_done.is_some()) {
            let (name, shown) = (step.name, self.controlled.transition_name(transition));
            outputs.declare(format!("exec_{name}"), "BOOL", &format!("do the work of {shown}"));
            inputs.declare(format!("busy_{name}"), "BOOL", &format!("the work of {shown} is under way"));
            inputs.declare(
                format!("done_{name}"),
                "BOOL",
                &format!("the work of {shown} is done; TRUE if it takes no time"),
            );
            inputs.declare(format!("err_{name}"), "BOOL", &format!("the work of {shown} has failed"));
            inputs.declare(
                format!("tmax_{name}"),
                "DINT",
                &format!("the most milliseconds for {shown}; 0 for no limit"),
            );
            outputs.declare(
                format!("bad_{name}"),
                "DINT",
                &format!("the work of {shown} waits for retry: 1 an error, 2 out of time"),
            );
            ["job", "flaw", "spent"]
                .into_iter()
                .for_each(|kind| _ = state.declare(format!("{kind}_{name}"), "DINT", ""));
        }
    }
}

fn declare_operator(Sections { inputs, outputs, .. }: &mut Sections, can_recover: bool) {
    inputs.declare("inputs_valid", "BOOL", "while it is off, no other input is believed and nothing starts");
    inputs.declare("reset", "BOOL", "a rising edge says that the plant is at its initial marking");
    if can_recover {
        inputs.declare("recover", "BOOL", "a rising edge says that the plant is as the set_ inputs have it");
    }
    inputs.declare("retry", "BOOL", "a rising edge starts failed work again");
    inputs.declare("cycle_ms", "DINT", "the interval of the task, in milliseconds").initial = 20;
    outputs.declare("running", "BOOL", "requests are served");
    outputs.declare("status", "DINT", "why they are not");
}

/// These outlast a reset.
fn declare_start(Sections { state, scratch, .. }: &mut Sections) {
    state.declare("model", "DINT", "which model this state belongs to");
    state.declare("basis", "DINT", "where the run began; 0 while there is no state");
    ["foreign", "old_reset", "old_recover", "old_retry"]
        .into_iter()
        .for_each(|name| _ = state.declare(name, "BOOL", ""));
    ["restart", "loading", "retried", "wiped", "ready"]
        .into_iter()
        .for_each(|name| _ = scratch.declare(name, "BOOL", ""));
    scratch.declare("tick", "DINT", "");
}
