//! `concvm test --with`, and through it the exercises.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::support::{Desk, concvm, programs_in, root, utf16};

const HARNESS: &str = "\
option atomicity access
const N = 2;
int harness_inside = 0;
process Client[i: 0..N-1] {
    while (true) {
        \"non-critical section\"
        enter(i);
        <harness_inside++;>
        assert(harness_inside == 1);
        critical_section();
        <harness_inside--;>
        leave(i);
    }
}
// expect mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
";
const RIGHT: &str =
    "semaphore s ← 1;\nvoid enter(int me) { P(s); }\nvoid leave(int me) { V(s); }\n";
const NO_LOCK: &str = "void enter(int me) { skip; }\nvoid leave(int me) { skip; }\n";

/// Each submission's result and all its faults, by the last part of its path.
fn marks(report: &Value) -> BTreeMap<String, (String, String)> {
    let mark = |result: &Value| {
        let name = Path::new(result["path"].as_str().unwrap())
            .file_name()
            .unwrap()
            .to_string_lossy()
            .into_owned();
        let faults = Value::from_iter(
            result["tests"]
                .as_array()
                .unwrap()
                .iter()
                .map(|test| test["faults"].clone()),
        );
        (
            name,
            (
                result["result"].as_str().unwrap().to_owned(),
                faults.to_string(),
            ),
        )
    };
    report["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(mark)
        .collect()
}

/// Grades the folder `class`, and holds each submission to a result and to some words of its
/// faults.
#[track_caller]
fn assert_marks(desk: &Desk, flags: &str, expected: &[(impl AsRef<str>, &str, &str)]) {
    let report = desk
        .concvm(&format!(
            "test --with harness.conc --format json --max-time 5m {flags} class"
        ))
        .json();
    let marks = marks(&report);
    let wrong = expected.iter().filter_map(|(name, result, words)| {
        let (got, faults) = &marks[name.as_ref()];
        (got != result || !faults.contains(words))
            .then(|| format!("{}: {got} {faults}", name.as_ref()))
    });
    assert_eq!(Vec::from_iter(wrong), [""; 0]);
    let passed = expected
        .iter()
        .filter(|(_, result, _)| *result == "passed")
        .count();
    assert_eq!(
        (&report["passed"], &report["failed"]),
        (&passed.into(), &(expected.len() - passed).into())
    );
}

/// Each text is a submission, with its result and some words of its faults.
#[track_caller]
fn assert_graded(harness: &str, submissions: &[(String, &str, &str)]) {
    let desk = Desk::with(&[("harness.conc", harness)]);
    let expected = submissions
        .iter()
        .enumerate()
        .map(|(index, (text, result, words))| {
            desk.write(format!("class/{index}.conc"), text);
            (format!("{index}.conc"), *result, *words)
        });
    assert_marks(&desk, "", &Vec::from_iter(expected));
}

#[test]
fn of_each_exercise_only_the_right_answer_passes() {
    for exercise in ["lock", "bounded-buffer", "barrier"] {
        let folder = format!("../exercises/{exercise}");
        let words = format!(
            "test --max-time 10m --format json --with {folder}/harness.conc {folder}/submissions"
        );
        let marks = marks(&concvm(&words).json());
        assert_eq!(
            marks.len(),
            programs_in(&root().join("exercises").join(exercise).join("submissions")).len()
        );
        for (name, (result, faults)) in marks {
            assert_eq!(
                result,
                if name == "right.conc" {
                    "passed"
                } else {
                    "failed"
                },
                "{exercise}/{name}: {faults}"
            );
        }
    }
}

#[test]
fn a_class_of_two_hundred_is_graded_in_one_command() {
    let with_enter = |body: &str| RIGHT.replace("P(s);", body).into_bytes();
    let odd_ones: [(Vec<u8>, &str, &str); 7] = [
        (with_enter("while (true) ;"), "failed", "deadlock-freedom"),
        (
            with_enter("while (true) print(\"more\");"),
            "failed",
            "deadlock-freedom",
        ),
        (
            [
                b"int calls;\n".to_vec(),
                with_enter("P(s); calls++; assert(calls > 0);"),
            ]
            .concat(),
            "cut-short",
            "`calls`",
        ),
        (
            (0..=255).cycle().take(4096).collect(),
            "error",
            "binary file",
        ),
        (utf16(RIGHT), "passed", ""),
        (vec![b' '; 5 << 20], "error", "larger than"),
        (Vec::new(), "failed", "assertions"),
    ];
    let usual = (0..).map(|student| match student % 4 {
        0 => (
            with_enter(&format!("int tries = {student}; P(s);")),
            "passed",
            "",
        ),
        1 => (NO_LOCK.into(), "failed", "assertions"),
        2 => (with_enter("P(s); P(s);"), "failed", "deadlock-freedom"),
        _ => (with_enter("P(s;"), "error", "E0"),
    });
    let desk = Desk::with(&[("harness.conc", HARNESS)]);
    let expected = odd_ones.into_iter().chain(usual).take(200).enumerate().map(
        |(student, (bytes, result, words))| {
            desk.write(format!("class/{student}.conc"), bytes);
            (format!("{student}.conc"), result, words)
        },
    );
    assert_marks(&desk, "--max-states 20k", &Vec::from_iter(expected));
}

#[test]
fn the_harness_wins_over_settings_constants_and_expectations() {
    let racy = "bool held;\n\
                void enter(int me) { await !held; held = true; }\n\
                void leave(int me) { held = false; }\n";
    assert_graded(
        HARNESS,
        &[
            (
                format!("option atomicity statement\noption cpus 1\n{racy}// expect exit=1\n"),
                "failed",
                "assertions",
            ),
            (format!("const N = 1;\n{NO_LOCK}"), "failed", "assertions"),
            (format!("#define N 1\n{NO_LOCK}"), "failed", "assertions"),
            (
                format!("const N = 5;\noption no such\nint max;\n{RIGHT}// expect exit=1\n"),
                "passed",
                "",
            ),
            (
                format!("option semaphores busy\n// critical section\n{RIGHT}"),
                "passed",
                "",
            ),
        ],
    );
}

#[test]
fn a_submission_cannot_pass_by_meddling_with_the_harness() {
    let tricks = [
        ("void assert(bool fine) {}", "built-in"),
        ("#define assert(fine) 0", "built-in"),
        ("monitor M { void assert(bool fine) {} }", "built-in"),
        ("void critical_section() {}", "built-in"),
        ("#define critical_section", "built-in"),
        ("int critical_section;", "built-in"),
        ("critical_section = 0;", "built-in"),
        ("void mend() { harness_inside = 0; }", "private"),
        ("#define MEND harness_inside", "private"),
        ("int N = 1;", "defined by the harness"),
        ("void Client() {}", "defined by the harness"),
        ("void main() { while (true) ; }", "before the harness"),
        (
            "void never() { cobegin Client; coend }",
            "for the harness to start",
        ),
        ("void spin() { while (true) ; }\nspin();", "from starting"),
        ("loop forever { skip; }", "from starting"),
        ("void rest() { \"non-critical section\" }", "cannot mark"),
        ("void rest() { some_non_critical_code(); }", "cannot mark"),
        ("/* all the rest is a comment", "comment"),
    ];
    let mut submissions =
        Vec::from(tricks.map(|(trick, words)| (format!("{NO_LOCK}{trick}\n"), "error", words)));
    submissions.push((
        "#define enter(me) leave(me)\nvoid leave(int me) {}".to_owned(),
        "error",
        "expanded",
    ));
    submissions.push((
        RIGHT.replace("P(s);", "assert(false);"),
        "failed",
        "assertions",
    ));
    submissions.push((format!("{NO_LOCK}return;"), "error", ""));
    assert_graded(HARNESS, &submissions);
}

#[test]
fn a_harness_with_a_main_starts_whatever_the_submission_holds() {
    let harness = "semaphore harness_done = 0;\n\
                   int n;\n\
                   void main() { co add(); V(harness_done); || add(); oc\n\
                   P(harness_done); assert(n == 2); }\n\
                   // expect assertions=holds\n";
    let add = "void add() { <n++;> }\n";
    assert_graded(
        harness,
        &[
            (add.to_owned(), "passed", ""),
            (
                format!("{add}void never() {{ main(); }}"),
                "error",
                "for the harness to start",
            ),
            (
                format!("{add}process Idle {{ while (true) ; }}"),
                "error",
                "before the harness",
            ),
            (
                format!("{add}void P(semaphore s) {{ }}"),
                "error",
                "built-in",
            ),
            (
                format!("{add}class semaphore {{ int units; }}"),
                "error",
                "a type",
            ),
        ],
    );
}

#[test]
fn a_submission_brings_what_the_harness_leaves_to_it() {
    let claims = "invariant n <= 2;\n// expect final.n=2\n";
    assert_graded(
        claims,
        &[("int n;\nprocess P[2] { <n++;> }".to_owned(), "passed", "")],
    );
    let harness = HARNESS
        .replace("enter(i)", "enter_critical_section(i)")
        .replace("leave(i)", "release(i)");
    let answer = RIGHT
        .replace("enter", "enter_critical_section")
        .replace("leave", "release");
    assert_graded(
        &harness,
        &[(
            format!("{answer}daemon process Idle {{ while (true) ; }}"),
            "passed",
            "",
        )],
    );
}

#[test]
fn a_submission_imports_only_from_its_own_folder() {
    let desk = Desk::with(&[
        (
            "harness.conc",
            &format!("import \"private/settings.conc\"\n{HARNESS}"),
        ),
        ("private/settings.conc", "option criteria ben-ari"),
        ("private/answer.conc", RIGHT),
        ("class/ann.conc", RIGHT),
        ("class/bob.conc", "import \"ann.conc\""),
        ("class/cy/main.conc", "import \"parts/lock.txt\""),
        ("class/cy/parts/lock.txt", RIGHT),
        ("class/cy/harness.conc", "an old copy"),
        ("class/di/main.conc", "import \"../../private/answer.conc\""),
        ("class/ed/notes.txt", "nothing yet"),
        ("class/.DS_Store", ""),
    ]);
    let answer = desk.path().join("private/answer.conc");
    desk.write("class/flo/main.conc", format!("import {answer:?}"));
    let outside = "not one of the submission's own files";
    let mut expected = vec![
        ("ann.conc", "passed", ""),
        ("bob.conc", "error", outside),
        ("cy", "passed", ""),
        ("di", "error", outside),
        ("ed", "error", "no .conc file"),
        ("flo", "error", outside),
    ];
    #[cfg(unix)]
    {
        desk.write("class/gus/main.conc", "import \"lock.txt\"");
        desk.write("class/hal/notes.txt", "");
        for link in ["gus/lock.txt", "hal/main.conc", "ivy.conc"] {
            std::os::unix::fs::symlink(&answer, desk.path().join("class").join(link)).unwrap();
        }
        expected.extend([
            ("gus", "error", outside),
            ("hal", "error", "is a link"),
            ("ivy.conc", "error", "is a link"),
        ]);
    }
    assert_marks(&desk, "", &expected);
}

#[test]
fn a_slip_in_the_harness_stops_the_grading() {
    let slips = [
        (HARNESS.replace("// expect", "//"), "no `expect` line"),
        (HARNESS.replace("deadlock-", "dedlock-"), "harness.conc:15"),
        (HARNESS.replace("enter(i)", "enter(i"), "harness.conc:7"),
    ];
    for (harness, words) in slips {
        let done = Desk::with(&[("harness.conc", &harness), ("a.conc", RIGHT)])
            .concvm("test --with harness.conc a.conc");
        assert!(
            done.status == 2 && done.stderr.contains(words),
            "{}",
            done.stderr
        );
    }
}

#[test]
fn every_format_has_the_scenario_and_keeps_text_as_text() {
    let wrong = RIGHT.replace("P(s);", r#"assert(false, "<b> & \"q\"");"#);
    let desk = Desk::with(&[
        ("harness.conc", HARNESS),
        ("=1+1.conc", &wrong),
        ("right.conc", RIGHT),
    ]);
    let graded = |format| {
        desk.concvm(&format!(
            "test --with harness.conc --format {format} =1+1.conc right.conc"
        ))
    };
    for format in ["table", "json", "junit", "csv"] {
        let done = graded(format);
        assert!(
            done.stdout.contains("Scenario: ") && done.status == 1,
            "{format}: {}",
            done.stdout
        );
    }
    let (csv, junit) = (graded("csv").stdout, graded("junit").stdout);
    assert!(
        csv.starts_with("path,result,passed,tests,why,feedback\r\n\"'=1+1.conc\",failed,0,1,"),
        "{csv}"
    );
    assert!(csv.contains(r#"assert(false, ""<b>"#), "{csv}");
    assert!(
        csv.ends_with("\r\n\"right.conc\",passed,1,1,\"\",\"\"\r\n"),
        "{csv}"
    );
    assert!(
        junit.contains(r#"<testsuites name="concvm" tests="2" failures="1" errors="0">"#),
        "{junit}"
    );
    assert!(
        junit.contains("&lt;b&gt; &amp; ") && !junit.contains("<b>"),
        "{junit}"
    );
    assert!(
        graded("json").json()["results"][0]["tests"][0]["violations"]["assertions"]["scenario"]["steps"].is_array()
    );
}
