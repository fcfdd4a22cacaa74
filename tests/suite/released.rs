//! The files in `released/` were written by the first release, commit 267da3b, and must open in every later one.

use livenet::{Format, Model, Strategy};

use crate::support::naive::Net;
use crate::support::oracle::{Oracle, same_sequences};
use crate::support::*;

fn released(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/suite/released/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn enriched_files_keep_their_labels_and_give_the_same_controller() {
    for (folder, name) in [("hard", "inspection"), ("paper", "split-join")] {
        let (plant, closed) = (fixture(&format!("{folder}/{name}")), released(&format!("{name}.closed-loop.pnml")));
        for file in ["iso.enriched.pnml", "pipe.enriched.xml", "tina.enriched.pnml"] {
            let model = Model::read(name, released(&format!("{name}.{file}")).as_bytes()).unwrap();
            assert_eq!(Net::parse(&model.convert(Format::Iso).unwrap().text), Net::parse(&plant), "{name} {file}");
            let mut options = options(Strategy::Auto);
            options.dialect = Some(Format::Iso);
            let design = model.synthesize(&options).unwrap();
            assert!(design.warnings().is_empty());
            let plant = Net::parse(&plant);
            let [now, then] = [closed_loop(&design), Net::parse(&closed)].map(|closed| Oracle::new(&plant, closed));
            assert!(same_sequences(&now, &then), "{name} {file}");
        }
    }
}
