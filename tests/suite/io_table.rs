//! `--io`: the table as engineers edit it and spreadsheets save it.

use livenet::{Bundle, Design, Error, IoTable, Model, Options, Strategy};

use crate::formats::assert_holds;
use crate::project::{CELL, site};
use crate::support::site::{Site, project};
use crate::support::*;

/// The default table with these addresses for the cutter's pins.
fn edited(changes: &[(&str, &str)]) -> String {
    let row = |line: &str| {
        let mut cells: Vec<&str> = line.splitn(6, ',').collect();
        cells[4] =
            changes.iter().find(|change| cells[..2] == ["PLC_cutter", change.0]).map_or(cells[4], |change| change.1);
        cells.join(",") + "\n"
    };
    project(&synthesize(CELL, Strategy::Auto).unwrap())["io.csv"].lines().map(row).collect()
}

fn with_table(table: impl AsRef<[u8]>) -> Result<Design, Error> {
    let mut options = Options::default();
    options.io = Some(IoTable::read("io.csv", table.as_ref())?);
    let design = Model::read("model.pnml", CELL.as_bytes())?.synthesize(&options)?;
    design.render_bundle(Bundle::Project).map(|_| design)
}

#[test]
fn it_is_read_as_spreadsheets_save_it() {
    let table = edited(&[("reset", "%IX9.1"), ("inputs_valid", "TRUE"), ("cycle_ms", "50"), ("in_packer", "%IW100")]);
    let expected = project(&with_table(&table).unwrap());
    assert_holds(&expected["cutter.project.st"], &["reset AT %IX9.1 : BOOL", "T#50ms", "in1_packer AT %IW101 : INT"]);
    assert_holds(&expected["link.csv"], &["PLC_packer,PLC_cutter,1,fingerprint_low,%QW101,%IW101,101,,"]);
    let each_row = |change: &dyn Fn(Vec<&str>) -> String| {
        String::from_iter(table.lines().map(|line| change(line.split(',').take(6).collect()) + "\r\n"))
    };
    let variants = [
        format!("\u{feff}sep=;\n{}", table.replace(',', ";").replace("TRUE", "WAHR")).into_bytes(),
        format!("\u{feff}{}", table.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&format!("Zelle für Deckel,,\n\n{table},,,\n# geprüft\n")).0.into_owned(),
        each_row(&|cells| {
            format!(
                "\" {}\u{a0}\",x,'{},{}",
                cells[4].to_lowercase(),
                cells[1].to_uppercase(),
                cells[0].replace("PLC_", "")
            )
        })
        .into_bytes(),
        table.replace(",50,", ",50.0,").into_bytes(),
    ];
    variants
        .iter()
        .enumerate()
        .for_each(|(index, bytes)| assert!(project(&with_table(bytes).unwrap()) == expected, "variant {index}"));
}

#[test]
fn a_wrong_row_gets_a_located_error() {
    for (table, row, said) in [
        (edited(&[]).replace(",req_cut_lid,", ",req_cut_lip,"), "req_cut_lip", "did you mean `req_cut_lid`"),
        (edited(&[]).replacen("PLC_packer", "PLC_paker", 1), "PLC_paker", "did you mean `PLC_packer`"),
        (edited(&[("retry", "%ix00.1")]), ",retry,", "`reset` and `retry` are both at `%IX0.1`"),
        (edited(&[("status", "%QW105")]), ",out_packer,", "both at `%QW105`"),
        (edited(&[("reset", "%IW3")]), ",reset,", "no address for the input `reset`"),
        (edited(&[("running", "%IX7.0")]), ",running,", "no address for the output"),
        (edited(&[("reset", "%IX0.1; evil")]), ",reset,", "no address"),
        (edited(&[("cycle_ms", "0")]), ",cycle_ms,", "milliseconds"),
        (edited(&[]) + "PLC_cutter,RESET,,,%IX9.0\n", "RESET", "two rows"),
        ("just words\n".to_owned(), "just", "no header"),
    ] {
        let (error, line) =
            (with_table(&table).unwrap_err(), table.lines().position(|line| line.contains(row)).unwrap() + 1);
        assert_holds(&error.to_string(), &[&format!("io.csv:{line}:1: error[LN606]"), said]);
        assert_eq!(error.diagnostics().len(), 1);
    }
}

#[test]
fn constants_run_a_device_by_itself_and_a_timeout_stops_its_work() {
    let on = ["inputs_valid", "reset", "req_start_lid", "done_start_lid"].map(|pin| (pin, "TRUE"));
    let design = with_table(edited(
        &[&on[..], &[("req_cut_lid", "at_cutter_on_lid"), ("tmax_cut_lid", "1000"), ("bad_cut_lid", "%QW0")]].concat(),
    ))
    .unwrap();
    let mut site = Site::new(&site(CELL, Strategy::Auto).plant, &design);
    site.marking.fill(9);
    site.press("reset");
    site.run(35);
    assert_eq!((site.all("exec_cut_lid"), site.plcs[0].get("%QW0")), (vec![1], 0));
    site.run(20);
    assert_eq!((site.all("exec_cut_lid"), site.plcs[0].get("%QW0")), (vec![0], 2));
}

#[test]
fn an_edited_table_is_never_written_over() {
    let (folder, table) =
        (Folder::with("cell.net", CELL), edited(&[("reset", "%IX9.1")]).replace("PLC_cutter,retry,", "#"));
    assert_eq!([0, 0].map(|_| folder.run("synth cell.net --emit project -o .").status), [0, 0]);
    folder.write("cell.io.csv", &table);
    let refused = folder.run("synth cell.net --emit project -o .");
    assert!(refused.status == 2 && refused.stderr.contains("--io"), "{}", refused.stderr);
    let ran = folder.run("synth cell.net --emit project -o . --io cell.io.csv");
    assert!(
        ran.status == 0
            && ran.stderr.contains("LN607")
            && ran.stderr.contains("`retry`")
            && folder.read("cell.io.csv") == table
    );
    assert_holds(&folder.read("cell.cutter.project.st"), &["reset AT %IX9.1", "  retry : BOOL;"]);
    assert_eq!(folder.run("synth cell.net --emit project -o . --io cell.io.csv --check").status, 0);
    assert_eq!(folder.run("synth cell.net --io cell.io.csv").status, 2);
}
