//! Runs every example of `docs/diagnostics.md`, and snapshots the failing ones beside their output.

use crate::support::*;

/// Plays a console block: `$ cat FILE` makes the file from the lines below it. Returns the last command's result.
fn play(folder: &Folder, block: &str) -> Ran {
    let mut last = None;
    for step in block.trim_start_matches("console").split("\n$ ").skip(1) {
        let (command, content) = step.split_once('\n').unwrap_or((step, ""));
        match command.split_once(' ').unwrap() {
            ("cat", file) => folder.write(file, content.trim_end().to_owned() + "\n"),
            (_, arguments) => last = Some(folder.run(arguments)),
        }
    }
    last.unwrap()
}

#[test]
fn every_code_has_a_failing_and_a_mended_example() {
    let listing = Folder::new().run("explain").stdout;
    assert_eq!(listing.lines().count(), include_str!("../../docs/diagnostics.md").matches("\n## LN").count());
    for code in listing.lines().map(|line| &line[..5]) {
        let folder = Folder::new();
        let explanation = folder.run(&format!("explain {}", code.to_lowercase())).stdout;
        let blocks: Vec<&str> = explanation.split("```").collect();
        let (failing, mended) = (play(&folder, blocks[1]), play(&folder, blocks[3]));
        let is_warning = blocks[0].lines().next().unwrap().ends_with("(warning)");
        let heading = format!("{}[{code}]", if is_warning { "warning" } else { "error" });
        assert!(
            failing.stderr.contains(&heading) && (failing.status == 0) == is_warning,
            "{code}: {}{}",
            failing.stdout,
            failing.stderr
        );
        assert!(mended.status == 0 && mended.stderr.is_empty(), "{code}: {}", mended.stderr);
        insta::assert_snapshot!(
            code,
            format!("{}\n{}exit status {}", blocks[1].trim_start_matches("console\n"), failing.stderr, failing.status)
        );
    }
}

#[test]
fn a_net_on_one_long_line_gives_short_excerpts() {
    let ran = Folder::with("m.pnml", fixture("not-ssp/shared-buffer").replace('\n', "").replace("expect", ""))
        .run("check m.pnml");
    assert!(ran.stderr.contains("LN305") && ran.stderr.matches("takes from it").count() == 2, "{}", ran.stderr);
    assert!(ran.stderr.lines().all(|line| line.chars().count() < 170), "{}", ran.stderr);
}

#[test]
fn users_text_stays_text_in_annotations_and_terminals() {
    let model =
        "<pnml><net id=\"n\"><place id=\"p\"/><arc source=\"p\" target=\"x&#10;::notice::%&#27;[2J\"/></net></pnml>";
    let ran = Folder::with("a,b:c.pnml", model).run("check . --format github");
    let annotations: Vec<&str> =
        ran.stdout.lines().chain(ran.stderr.lines()).filter(|line| line.trim_start().starts_with("::")).collect();
    assert_eq!(annotations.len(), 1);
    assert!(
        annotations[0].starts_with("::error file=a%2Cb%3Ac.pnml,line=1,col=34,title=LN108::")
            && annotations[0].contains("%25")
    );
    assert!(!ran.stderr.contains('\u{1b}') && !ran.stdout.contains('\u{1b}'));
}
