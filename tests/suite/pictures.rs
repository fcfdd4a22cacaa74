//! Layout, pictures as files, and the report on a plant that gets no controller.

use livenet::{Artifact, Format, Model, Strategy};
use rayon::prelude::*;

use crate::support::drawing::{Drawing, distance, names_hit};
use crate::support::naive::{Net, between};
use crate::support::*;

const WORKSHOP: &str = include_str!("../../fixtures/workshop.net");

fn without_drawing(name: &str) -> String {
    Net::parse(&fixture(name)).to_pnml()
}

fn model(text: &str) -> Model {
    Model::read("model", text.as_bytes()).unwrap()
}

fn laid_out(text: &str) -> Drawing {
    Drawing::of(&model(text).convert(Format::Iso).unwrap().text)
}

fn assert_well_formed(xml: &str) {
    let mut reader = quick_xml::Reader::from_str(xml);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
}

#[test]
fn nets_without_a_drawing_cross_no_more_than_in_graphviz() {
    // By `dot` 2.43, on the paper's four nets and on the four classic cells.
    const DOT: usize = 7 + 64;
    let paper = ["cars", "shared-steps", "split-join", "two-products"].map(|name| format!("paper/{name}"));
    let cells =
        ["crossing", "three-robots-small", "three-robots", "two-robots"].map(|name| format!("resources/{name}"));
    let crossings: usize = paper.iter().chain(&cells).map(|name| laid_out(&without_drawing(name)).crossings()).sum();
    assert!(crossings <= DOT, "{crossings}");
    assert_eq!(laid_out(WORKSHOP).crossings(), 0);
}

#[test]
fn no_arc_runs_through_a_node_or_a_name_in_random_nets() {
    (0..90_u64).into_par_iter().for_each(|seed| {
        let net = match seed % 3 {
            0 => plants::plant(seed, true),
            1 => cells::plant(seed, true, 1 + seed as usize % 4),
            _ => cells::plant_with_rules(seed),
        };
        laid_out(&net.to_pnml()).assert_clear(|_| true);
        assert_eq!(names_hit(&model(&net.to_pnml()).picture().unwrap().text), [""; 0], "{seed}");
    });
}

#[test]
fn each_device_is_drawn_together_however_many_there_are() {
    for net in
        [Net::parse(&fixture("paper/two-products")), Net::parse(&fixture("resources/devices03")), wiring::ring(12, 1)]
    {
        let drawing = laid_out(&net.to_pnml());
        drawing.assert_clear(|_| true);
        let at = |transition: usize| drawing.nodes[&net.transitions[transition].name];
        for own in 0..net.transitions.len() {
            let (mates, others): (Vec<usize>, Vec<usize>) =
                (0..net.transitions.len()).partition(|&other| net.device_of(other) == net.device_of(own));
            let is_within = |other: usize, axis: fn((f64, f64)) -> f64| {
                mates.iter().any(|&mate| axis(at(mate)) <= axis(at(other)))
                    && mates.iter().any(|&mate| axis(at(mate)) >= axis(at(other)))
            };
            assert!(
                !others.iter().any(|&other| is_within(other, |at| at.0) && is_within(other, |at| at.1)),
                "{}",
                net.device_of(own)
            );
        }
    }
}

#[test]
fn control_goes_into_the_free_room_of_a_drawing_and_moves_nothing() {
    for name in
        ["paper/cars", "paper/split-join", "hard/one-token-too-many", "resources/crossing", "resources/devices02"]
    {
        for text in [fixture(name), without_drawing(name)] {
            let design = synthesize(&text, Strategy::Auto).unwrap();
            let [enriched, control, closed] = [Artifact::Enriched, Artifact::ControlNet, Artifact::ClosedLoop]
                .map(|own| Drawing::of(&render(&design, own)));
            assert!(!text.contains("<position") || Drawing::of(&text).nodes == enriched.nodes, "{name}");
            assert!(enriched.nodes.iter().all(|(node, at)| closed.nodes[node] == *at), "{name}");
            assert!(enriched.arcs.iter().all(|arc| closed.arcs.contains(arc)), "{name}");
            closed.assert_clear(|node| !enriched.nodes.contains_key(node));
            control.assert_clear(|_| true);
        }
    }
}

#[test]
fn a_monitor_stands_near_the_transitions_that_it_holds() {
    let far_apart = [0, 1].map(|copy| {
        WORKSHOP
            .replace("net workshop", "")
            .replace("gear", &format!("gear{copy}"))
            .replace("shaft", &format!("shaft{copy}"))
    });
    let text = far_apart[0].clone() + &far_apart[1].replace("lathe", "drill").replace("mill", "saw");
    let folder = Folder::with("m.net", text);
    let reply = folder.run("synth m.net --dialect iso --format json").json();
    let closed = Drawing::of(&folder.read("livenet-out/m.closed-loop.pnml"));
    assert_eq!(reply["monitors"].as_array().unwrap().len(), 2);
    for [monitor, other] in [[0, 1], [1, 0]].map(|pair| pair.map(|at| &reply["monitors"][at])) {
        let from = |monitor: &serde_json::Value, held: &str| {
            distance(closed.nodes[monitor["name"].as_str().unwrap()], closed.nodes[held])
        };
        let [one, two] = strings(&monitor["holds"])[..] else { panic!("{monitor}") };
        assert!(from(monitor, one) + from(monitor, two) < distance(closed.nodes[one], closed.nodes[two]) + 200.0);
        assert!(from(monitor, one) + from(monitor, two) < from(other, one) + from(other, two));
    }
}

#[test]
fn a_workflow_runs_down_the_page() {
    let drawing = laid_out(
        "pl start (1)\npl tech (1)\npl crane (1)\ntr begin start -> die coil\ntr unbolt die tech -> unbolted
         tr lift unbolted crane -> swapping\ntr bolt swapping -> die_ok tech crane\ntr hang coil crane -> hanging
         tr thread hanging tech -> threading\ntr clamp threading -> coil_ok tech crane\ntr trial die_ok coil_ok -> testing
         tr fail testing -> rejected\ntr redo rejected -> die coil\ntr release testing -> done\n",
    );
    for steps in
        [["begin", "unbolt", "lift", "bolt", "trial", "release"], ["begin", "hang", "thread", "clamp", "trial", "done"]]
    {
        assert!(steps.map(|step| drawing.nodes[step].1).is_sorted(), "{:?}", drawing.nodes);
    }
}

#[test]
fn pages_without_positions_are_drawn_as_one() {
    let one = Net::parse(&fixture("resources/crossing")).to_pnml();
    let two = one.replacen("<transition ", "</page><page id=\"second\"><transition ", 1);
    let [one, two] =
        [one, two].map(|text| render(&synthesize(&text, Strategy::Auto).unwrap(), Artifact::ClosedLoopPicture));
    assert_eq!(one, two);
}

#[test]
fn pictures_show_control_in_a_colour_of_its_own() {
    let folder = Folder::with("w.net", WORKSHOP);
    assert_eq!(
        strings(&folder.run("synth w.net --emit svg -o . --format json").json()["files"]),
        ["./w.svg", "./w.closed-loop.svg"]
    );
    let [plant, closed] = ["w.svg", "w.closed-loop.svg"].map(|file| folder.read(file));
    let colour = between(closed.split_once("<title>monitor1</title>").unwrap().1, "stroke=\"", "\"").unwrap();
    let coloured =
        |svg: &str| svg.split_once("</defs>").unwrap().1.lines().filter(|line| line.contains(colour)).count();
    // The monitor, its four arcs, and two lines of caption.
    assert_eq!([coloured(&plant), coloured(&closed)], [0, 1 + 4 + 2]);
    assert!(closed.contains("monitor1: gear_on_lathe + shaft_on_mill &lt;= 1"));
    for svg in [&plant, &closed] {
        assert_well_formed(svg);
        assert_eq!(names_hit(svg), [""; 0]);
    }
    assert_eq!(folder.run("synth w.net --emit svg -o . --check").status, 0);
}

#[test]
fn convert_draws_any_net_and_keeps_names_as_text() {
    let folder = Folder::with("m.net", "pl {</svg><script>&} (2)\ntr t {</svg><script>&}*2 q?-1 r?3 -> q\n");
    assert_eq!(folder.run("convert m.net -o m.SVG").status, 0);
    let svg = folder.read("m.SVG");
    assert_well_formed(&svg);
    assert!(svg.contains(">&lt;/svg&gt;&lt;script&gt;&amp;</text>") && !svg.contains("<script"));
    assert_eq!(svg.matches("url(#net-ring)").count(), 1);
    assert_eq!(folder.run("convert m.net -o n.svg --dialect pipe").status, 2);
    for degenerate in ["net empty\n", "pl alone\n", "tr alone ->\n"] {
        Model::read("m.net", degenerate.as_bytes())
            .and_then(|model| model.picture())
            .into_iter()
            .for_each(|own| assert_well_formed(&own.text));
    }
}

#[test]
fn a_plant_without_a_controller_gets_a_report_and_nothing_else() {
    let folder = Folder::with("m.pnml", fixture("rules/limit-out-of-reach"));
    let ran = folder.run("synth m.pnml --emit report,st --format json");
    assert_eq!((ran.status, strings(&ran.json()["files"])), (1, vec!["livenet-out/m.report.html"]));
    assert_eq!(std::fs::read_dir(folder.path("livenet-out")).unwrap().count(), 1);
    let page = folder.read("livenet-out/m.report.html");
    let data: serde_json::Value = serde_json::from_str(between(&page, "id=\"model\">", "</script>").unwrap()).unwrap();
    let plant = Net::parse(&fixture("rules/limit-out-of-reach"));
    let steps = data["trouble"]["run"].as_array().unwrap().iter().map(|step| step.as_u64().unwrap() as usize);
    assert!(
        plant.breaks_a_limit(&steps.fold(plant.marking.clone(), |marking, step| plant.fire(&marking, step).unwrap()))
    );
    assert!(page.contains("LN408") && page.contains("no controller") && !page.contains("✓ proved"));

    for flags in ["--emit st", "--emit report --check"] {
        assert_eq!(folder.run(&format!("synth m.pnml -o other {flags}")).status, 1);
        assert!(!folder.path("other").exists());
    }
}
