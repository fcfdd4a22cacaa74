//! The projects under restarts at any scan, and frames that are torn, late, lost or of another version.

use fastrand::Rng;
use livenet::Strategy;

use crate::project::{CELL, site};
use crate::support::site::Site;
use crate::support::tally::{plants, tally};
use crate::support::*;

struct Soak {
    site: Site,
    random: Rng,
    /// Per route, every frame that was ever sent.
    sent: Vec<Vec<Vec<i32>>>,
    has_lost_state: bool,
}

impl Soak {
    fn carry(&mut self, route: usize) {
        let (sent, random) = (&mut self.sent[route], &mut self.random);
        sent.push(self.site.read(route));
        let old = |random: &mut Rng, lag: usize| sent[sent.len() - 1 - random.usize(..lag.min(sent.len()))].clone();
        let frame = match random.u8(..20) {
            0..8 => old(random, 1),
            8..11 => old(random, 8),
            11 => old(random, usize::MAX),
            12 | 13 => old(random, 1)
                .into_iter()
                .zip(old(random, 200))
                .map(|(new, old)| if random.bool() { new } else { old })
                .collect(),
            14 => old(random, 1)
                .into_iter()
                .enumerate()
                .map(|(at, value)| if at < 2 { value % 32_767 + 1 } else { value })
                .collect(),
            15 => vec![0; 123],
            16 => (0..123).map(|_| random.i16(..).into()).collect(),
            _ => return,
        };
        self.site.write(route, &frame);
    }

    /// A restart clears the inputs, which the next scan reads again.
    fn restart(&mut self, plc: usize, is_cold: bool) {
        let inputs = self
            .site
            .plant
            .transitions
            .iter()
            .flat_map(|own| ["done", "evt"].map(|kind| format!("{kind}_{}", own.name)));
        let plc = &mut self.site.plcs[plc];
        let values: Vec<(i32, String)> = inputs.filter(|pin| plc.has(pin)).map(|pin| (plc.get(&pin), pin)).collect();
        if is_cold {
            plc.cold_start()
        } else {
            plc.power_cut()
        }
        values.iter().for_each(|(value, pin)| plc.set(pin, *value));
        plc.set("inputs_valid", 1);
        self.has_lost_state |= is_cold;
    }

    /// Some work ends or some event happens, and the application wants something else.
    fn stir(&mut self, index: usize) {
        let (name, site) = (self.site.plant.transitions[index].name.clone(), &mut self.site);
        if site.working[index] {
            site.finish(index);
        } else if !site.plant.transitions[index].uncontrollable {
            site.set(&format!("req_{name}"), (self.random.u8(..4) > 0).into());
        } else if let Some(next) = site.plant.fire(&site.marking, index) {
            (site.marking, site.firings[index]) = (next, site.firings[index] + 1);
            let plc = site.plcs.iter().position(|plc| plc.has(&format!("evt_{name}"))).unwrap();
            for value in [1, 0] {
                site.set(&format!("evt_{name}"), value);
                site.scan(plc);
            }
        }
    }

    fn withdraw_requests(&mut self) {
        self.site.plcs.iter_mut().for_each(|plc| plc.set_all(&["req_"], 0));
    }

    /// With the network mended, the plant must run, or say that a device has restarted. Then the operator recovers it.
    fn inspect(&mut self) {
        self.withdraw_requests();
        let site = &mut self.site;
        (0..site.working.len())
            .filter(|&index| site.working[index])
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|index| site.finish(index));
        site.run(230);
        if std::mem::take(&mut self.has_lost_state) {
            let status = site.all("status");
            assert!(status.contains(&1) && !status.contains(&3), "{status:?}");
            for route in site.routes.iter().filter(|route| status[route.ends[0]] == 1) {
                assert_eq!(site.plcs[route.ends[1]].get(&format!("peer_{}", site.names[route.ends[0]])), 4);
            }
            site.enter(&site.marking.clone());
        }
        assert!(
            site.all("status").iter().all(|&status| status == 0) && !site.permitted().is_empty(),
            "{:?}",
            site.all("status")
        );
        for (place, &tokens) in site.plant.places.iter().zip(&site.marking) {
            assert!(
                [format!("lvl_{place}"), format!("at_{place}")]
                    .iter()
                    .flat_map(|pin| site.all(pin))
                    .all(|level| i64::from(level) == tokens)
            );
        }
    }
}

fn soak(mut site: Site, seed: u64) {
    site.press("reset");
    let mut soak =
        Soak { sent: vec![Vec::new(); site.routes.len()], site, random: Rng::with_seed(seed), has_lost_state: false };
    for step in 1..=12_000 {
        let (plc, index) = (soak.random.usize(..soak.site.plcs.len()), soak.random.usize(..soak.site.working.len()));
        match soak.random.u16(..2_000) {
            0 => soak.restart(plc, true),
            1..30 => soak.restart(plc, false),
            30..1_000 => soak.stir(index),
            _ => {}
        }
        soak.site.scan(plc);
        (0..soak.sent.len()).for_each(|route| soak.carry(route));
        if step % 1_500 == 0 {
            soak.inspect();
        }
    }
    assert!(soak.site.firings.iter().all(|&count| count > 0), "{:?}", soak.site.firings);
}

#[test]
fn no_place_goes_negative_and_the_plant_goes_on_or_says_why() {
    let with_events = ["cut_lid", "cut_box", "ship"].iter().fold(CELL.to_owned(), |model, name| {
        model.replace(&format!("tr {name}"), &format!("tr {name} : uncontrollable"))
    });
    let models = [
        CELL.to_owned(),
        with_events,
        fixture("hard/inspection"),
        fixture("resources/devices02"),
        fixture("resources/devices03"),
    ];
    tally(plants(40), |seed| {
        soak(site(&models[seed as usize % models.len()], Strategy::Auto), seed);
        Some("sound")
    });
}
