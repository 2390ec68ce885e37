//! What a pass is worth: when there is none, and what its report says was not covered.

use serde_json::{Value, json};

use crate::support::{Desk, concvm_on};

const SERVER: &str = "\
semaphore orders = 0;
process Server { while (true) { wait(orders); \"serve\" } }
process Guest { signal(orders); }
";
const UNREACHED_MARK: &str = "\
bool open = false;
process Visitor[2] { while (true) {
    noncritical section;
    if (open) {
        critical section;
    }
} }
";

fn explored(flags: &str, program: &str) -> Value {
    concvm_on(&format!("run --explore --format json {flags}"), program).json()
}

fn caveat_kinds(report: &Value) -> Vec<&str> {
    report["caveats"]
        .as_array()
        .unwrap()
        .iter()
        .map(|caveat| caveat["kind"].as_str().unwrap())
        .collect()
}

fn closing_line(stdout: &str) -> String {
    stdout
        .trim_end()
        .rsplit("\n\n")
        .next()
        .unwrap()
        .replace('\n', " ")
}

#[test]
fn a_check_of_which_nothing_applies_is_refused() {
    for flags in [
        "--explore",
        "--explore --format json",
        "--scheduler adversarial --runs 3",
    ] {
        let done = concvm_on(
            &format!("run --check mutual-exclusion {flags}"),
            "int n; process P[2] { n++; }",
        );
        assert_eq!(done.status, 2, "{flags}: {}{}", done.stdout, done.stderr);
    }
}

#[test]
fn a_search_that_is_cut_short_never_says_that_anything_holds() {
    let done = concvm_on(
        "run --explore --no-reduce --max-states 50",
        "int n; process P[2] { while (true) n++; }",
    );
    assert_eq!(done.status, 3);
    assert!(
        !done.stdout.contains("holds") && closing_line(&done.stdout).starts_with("No verdict"),
        "{}",
        done.stdout
    );
}

#[test]
fn a_limit_of_the_machine_cuts_a_search_short_and_blames_nobody() {
    for program in [
        "int f(int n) { return f(n + 1); } process P { int x = f(0); }",
        "string s = \"x\"; process P { while (true) s = s + s; }",
    ] {
        let done = concvm_on("run --explore --format json --check assertions", program);
        let report = done.json();
        assert_eq!(
            (done.status, &report["cut_short"]),
            (3, &json!("machine")),
            "{program}"
        );
        assert_eq!(report["properties"]["assertions"]["verdict"], "unknown");
    }
}

#[test]
fn a_full_table_of_texts_is_no_fault_of_the_program() {
    let program = "\
        string log = \"\";
        process Scribe[i: 0..2] {
            string ink = \"\" + i;
            do 11 times ink = ink + ink;
            do 4 times atomic { log = log + ink; }
        }";
    let done = concvm_on("run --explore --format json --check assertions", program);
    assert_eq!(
        (
            done.status,
            &done.json()["properties"]["assertions"]["verdict"]
        ),
        (3, &json!("unknown"))
    );
}

#[test]
fn the_closing_line_carries_the_gravest_caveat() {
    for (flags, program, kind, said) in [
        (
            "",
            "int n; process P[2] { <n++;> }",
            "no-critical-mark",
            "mutual exclusion was not checked",
        ),
        (
            "",
            "int n; process P { n++; }",
            "one-process",
            "only one process ever ran",
        ),
        (
            "--check mutual-exclusion",
            UNREACHED_MARK,
            "never-inside",
            "never get",
        ),
        (
            "",
            "process P { critical(a) { skip; } } process Q { critical(b) { skip; } }",
            "no-rivals",
            "no two processes compete",
        ),
        (
            "--check starvation-freedom",
            "int n; process P[2] { n++; assert(n == 0); }",
            "fault",
            "stop at a",
        ),
        (
            "",
            "bool a; process P[2] { skip; }\na leadsto !a",
            "untriggered-claim",
            "never",
        ),
    ] {
        let done = concvm_on(&format!("run --explore {flags}"), program);
        assert_eq!(
            caveat_kinds(&explored(flags, program))[0],
            kind,
            "{program}"
        );
        assert!(
            done.status == 0 && closing_line(&done.stdout).contains(said),
            "{}",
            done.stdout
        );
    }
}

#[test]
fn a_program_that_leaves_nothing_out_has_no_caveat() {
    let program = "mutex m; process P[2] { while (true) { noncritical section; lock(m); critical \
                   section; unlock(m); } }";
    let report = explored("", program);
    assert_eq!(
        json!([
            report["caveats"],
            report["not_checked"],
            report["unreached"],
            report["never_inside"]
        ]),
        json!([[], {}, [], []])
    );
    assert!(
        !concvm_on("run --explore", program)
            .stdout
            .contains("Not covered")
    );
}

#[test]
fn strict_turns_without_a_rest_are_told_that_nobody_could_stay_away() {
    let program = "int turn; process P[i: 0..1] { while (true) { await turn == i; critical \
                   section; turn = 1 - i; } }";
    assert_eq!(
        caveat_kinds(&explored("--criteria silberschatz", program)),
        ["no-non-critical-mark"]
    );
}

#[test]
fn a_page_says_what_was_not_covered_and_how_the_program_was_read() {
    let desk = Desk::with(&[(
        "a.conc",
        &UNREACHED_MARK.replace("  critical section;", "  print(\"critical section\");"),
    )]);
    desk.concvm("run --explore --check mutual-exclusion --html a.html a.conc");
    let page = std::fs::read_to_string(desk.path().join("a.html")).unwrap();
    assert!(
        ["Not covered", "never get", "Read as", "Line 5"]
            .iter()
            .all(|words| page.contains(words))
    );
}

#[test]
fn a_server_is_excused_by_the_flag_that_the_report_names() {
    assert!(closing_line(&concvm_on("run --explore", SERVER).stdout).contains("--daemon Server"));
    assert_eq!(concvm_on("run --explore --daemon Server", SERVER).status, 0);
    let misspelt = concvm_on("run --explore --daemon Servr", SERVER);
    assert!(
        misspelt.status == 2 && misspelt.stderr.contains("Server"),
        "{}",
        misspelt.stderr
    );
}

#[test]
fn the_greatest_final_value_is_shown_among_many() {
    let program = "int n = 1; process P { do 12 times n = n * choose(1, 2); }";
    let text = concvm_on("run --explore", program).stdout;
    assert!(
        text.lines()
            .any(|line| line.starts_with("  n ") && line.replace(',', "").contains("4096")),
        "{text}"
    );
}

#[test]
fn what_stuck_runs_printed_is_given_apart() {
    let program = "semaphore s = 0; process A { write(\"a\"); wait(s); } process B { write(\"b\"); wait(s); }";
    let report = explored("", program);
    assert_eq!(
        json!([report["outputs"], report["stuck_outputs"]]),
        json!([[], ["ab", "ba"]])
    );
}

#[test]
fn a_grade_is_no_pass_while_something_required_is_unknown() {
    let harness =
        "process Client[2] { while (true) work(); }\n// expect [--max-states 200] warnings=0\n";
    let desk = Desk::with(&[
        ("harness.conc", harness),
        (
            "class/endless.conc",
            "int n; void work() { if (n >= 0) n++; }",
        ),
        ("class/finite.conc", "bool b; void work() { b = !b; }"),
    ]);
    let report = desk
        .concvm("test --with harness.conc --format json class")
        .json();
    let (endless, finite) = (&report["results"][0], &report["results"][1]);
    assert_eq!(
        json!([endless["result"], finite["result"]]),
        json!(["cut-short", "passed"]),
        "{report}"
    );
    assert_eq!(
        finite["tests"][0]["caveats"],
        json!(["mutual exclusion was not checked"])
    );
}
