//! `concvm graph`. The geometry is tested beside the layout, and in a browser.

use crate::support::{Done, command, concvm, concvm_on, tests_folder};

const TURNS: &str = "../examples/2-mutual-exclusion/first-attempt.conc";
const PHILOSOPHERS: &str = "../examples/7-deadlock/philosophers.conc";

/// The labels of a DOT file's nodes.
fn states(dot: &str) -> Vec<&str> {
    let nodes = dot
        .lines()
        .filter(|line| line.starts_with("  s") && !line.contains(" -> "));
    nodes
        .map(|line| {
            line.split_once("label=\"")
                .unwrap()
                .1
                .split_once("\", style")
                .unwrap()
                .0
        })
        .collect()
}

#[test]
fn strict_alternation_has_the_textbooks_sixteen_states_in_every_format() {
    let draw = |format| {
        concvm(&format!(
            "graph --atomicity statement --format {format} {TURNS}"
        ))
        .stdout
    };
    assert_eq!(draw("svg").matches("<g class=\"node").count(), 16);
    assert_eq!(draw("mmd").matches("turn = ").count(), 16);
    let dot = draw("dot");
    assert_eq!((states(&dot).len(), dot.matches(" -> ").count()), (16, 24));
    assert_eq!(states(&dot)[0], "START\\np1, q1\\nturn = 1");
}

#[test]
fn two_assignments_have_five_states() {
    let dot =
        concvm("graph --atomicity statement --format dot cases/interleaving/last-writer-wins.conc")
            .stdout;
    insta::assert_snapshot!(dot);
}

#[test]
fn states_within_one_line_are_told_apart() {
    let dot = concvm("graph --format dot ../examples/1-races/lost-update.conc").stdout;
    let distinct = std::collections::BTreeSet::from_iter(states(&dot));
    assert_eq!((states(&dot).len(), distinct.len()), (12, 12));
}

#[test]
fn a_rendezvous_names_both_processes_and_an_open_offer_shows() {
    let dot = concvm("graph --format dot cases/csp/neither-has-to-wait.conc").stdout;
    let distinct = std::collections::BTreeSet::from_iter(states(&dot));
    assert_eq!(states(&dot).len(), distinct.len(), "{dot}");
    assert!(dot.contains(" meets "), "{dot}");
}

#[test]
fn bad_states_and_a_starving_loop_stand_out_in_words() {
    let draw = |name| {
        concvm(&format!(
            "graph --format dot ../examples/2-mutual-exclusion/{name}.conc"
        ))
        .stdout
    };
    assert_eq!(draw("second-attempt").matches("TWO INSIDE").count(), 1);
    assert!(
        states(&draw("third-attempt"))
            .iter()
            .any(|state| state.starts_with("DEADLOCK\\np3, q3"))
    );
    let livelock = draw("fourth-attempt");
    assert!(
        livelock.contains("LOOP")
            && livelock.contains("style=dashed")
            && !livelock.contains("DEADLOCK")
    );
}

#[test]
fn a_spinning_deadlock_is_marked_and_has_arrows_to_itself() {
    let program = "bool go = false; process p { while (!go) ; } process q { while (!go) ; }";
    let dot = concvm_on("graph --format dot", program).stdout;
    assert!(
        dot.contains("START · DEADLOCK") && dot.contains("s0 -> s0 [label=\"p, q\""),
        "{dot}"
    );
}

#[test]
fn a_large_diagram_is_the_part_round_the_scenario_and_says_so() {
    for format in ["svg", "dot", "mmd"] {
        let done = concvm(&format!(
            "graph --max-states 12 --format {format} {PHILOSOPHERS}"
        ));
        assert!(
            done.stdout.contains("Too large to draw whole") && done.stdout.contains("DEADLOCK"),
            "{format}"
        );
        assert!(done.stderr.contains("12 of 943 states"), "{}", done.stderr);
    }
}

#[test]
fn a_programs_text_stays_text() {
    let draw = |format| concvm(&format!("graph --format {format} programs/markup.conc")).stdout;
    assert!(
        draw("svg")
            .contains(r"s = &quot;&lt;/script&gt;\&quot;q\&quot; | \\ &amp; &lt;b&gt;&quot;<")
    );
    assert!(draw("dot").contains(r#"s = \"</script>\\\"q\\\" | \\\\ &amp; <b>\"""#));
    assert!(
        draw("mmd").contains(
            "s = #34;#60;/script#62;#92;#34;q#92;#34; #124; #92;#92; #38; #60;b#62;#34;\")"
        )
    );
}

#[test]
fn the_files_extension_chooses_the_format_and_a_program_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |name: &str| {
        let path = folder.path().join(name);
        let done = Done::of(command(&format!("graph {TURNS} -o")).arg(&path));
        (
            done.status,
            std::fs::read_to_string(path).unwrap_or_default(),
        )
    };
    for (name, beginning) in [
        ("a.SVG", "<svg"),
        ("a.dot", "digraph"),
        ("a.mmd", "flowchart"),
    ] {
        let (status, text) = draw(name);
        assert!(status == 0 && text.starts_with(beginning), "{name}");
    }
    assert_eq!(draw("a.png"), (2, String::new()));
    std::fs::write(folder.path().join("mine.conc"), "int n;").unwrap();
    assert_eq!(draw("mine.conc"), (2, "int n;".to_owned()));
}

#[test]
fn the_picture_in_the_docs_is_what_its_command_draws() {
    let root = tests_folder().join("..");
    let mut command = command("graph examples/7-deadlock/two-locks.conc");
    let drawn = Done::of(command.current_dir(&root)).stdout;
    let kept = std::fs::read_to_string(root.join("docs/images/state-diagram.svg")).unwrap();
    assert!(
        drawn.lines().eq(kept.lines()),
        "draw it again, as docs/pictures.md says"
    );
}
