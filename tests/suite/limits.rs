//! The limits on a running program, each just under and just over, and the limits on a search.

use std::sync::Arc;
use std::time::Duration;

use concvm::{
    CompileOptions, Exploration, ExploreOptions, Limit, NoImports, Program, Property, Source,
    Verdict,
};

use crate::support::concvm_on;

fn compiled(text: &str) -> Program {
    concvm::compile(
        &[Source::new("limit.conc", text)],
        &CompileOptions::default(),
        &mut NoImports,
    )
    .unwrap()
}

fn explored(text: &str, change: impl FnOnce(&mut ExploreOptions)) -> Exploration {
    let mut options = ExploreOptions::default();
    change(&mut options);
    concvm::explore(&compiled(text), &options)
}

/// The program passes with `N` at `under`, and with one more fails in a way that names the limit.
fn has_limit(program: &str, under: u64, limit: &str) {
    let run = |size: u64| concvm_on(&format!("run --seed 1 --format json -D N={size}"), program);
    let (within, past) = (run(under), run(under + 1));
    assert_eq!(within.status, 0, "{}", within.stdout);
    assert_eq!(past.status, 1, "{}", past.stdout);
    let explanation = past.json()["properties"]["assertions"]["explanation"].to_string();
    assert!(explanation.contains(limit), "{explanation}");
}

#[test]
fn calls_within_one_step() {
    has_limit(
        "int f(int n) { return n == 1 ? 0 : f(n - 1); } process P { int x = f(N); }",
        10_000,
        "limit is 10000",
    );
}

#[test]
fn calls_that_wait_across_steps() {
    has_limit(
        "int x; void f(int n) { if (n == 1) x = 1; else f(n - 1); } process P { f(N); }",
        2_000,
        "limit is 2000",
    );
}

#[test]
fn locals_of_all_calls() {
    let program = "void f(int n) { int a[39990]; if (n > 1) f(n - 1); } process P { f(N); }";
    has_limit(program, 100, "limit is 4000000");
}

#[test]
fn an_array_made_at_run_time() {
    has_limit(
        "process P { int n = N; int[] a = new int[n]; }",
        1_000_000,
        "limit is 1000000",
    );
}

#[test]
fn items_in_a_queue() {
    let program = "process P { Queue q; atomic { for (int k = 0; k < N; k++) q.add(0); } }";
    has_limit(program, 1_000_000, "limit is 1000000");
}

#[test]
fn objects_made_in_one_step() {
    let program = "process P { int n = 999990; atomic { for (int k = 0; k < N; k++) { int[] a = \
                   new int[n]; } } }";
    has_limit(program, 16, "limit is 16000000");
}

#[test]
fn the_length_of_a_text() {
    has_limit(
        "process P { string s = \"x\"; for (int k = 0; k < N; k++) s = s + s; }",
        20,
        "limit is 1048576",
    );
}

#[test]
fn work_inside_one_step() {
    has_limit(
        "int x; process P { atomic { for (int k = 0; k != N; k++) ; x = 1; } }",
        20_000_000,
        "limit is 20000000",
    );
}

#[test]
fn processes_started_at_run_time() {
    has_limit(
        "semaphore s = 0; void main() { int n = N; co [i = 1 to n] V(s); oc }",
        4_000,
        "limit is 4000",
    );
}

#[test]
fn the_processes_that_a_search_follows() {
    let chain = |count: u32| {
        format!("int turn; process P[i: 0..{count} - 1] {{ await turn == i; turn = i + 1; }}")
    };
    assert_eq!(
        explored(&chain(63), |_| ()).verdict(Property::Termination),
        Some(Verdict::Holds)
    );
    assert_eq!(
        explored(&chain(64), |_| ()).cut_short,
        Some(Limit::Processes(63))
    );
}

#[test]
fn the_ways_that_one_step_can_go() {
    let found = explored("int x; process P { x = 1; x = random(1000000); }", |_| ());
    assert!(matches!(found.cut_short, Some(Limit::Choices(_))));
    assert_eq!(found.verdict(Property::Assertions), Some(Verdict::Unknown));
}

#[test]
fn a_search_may_have_exactly_as_many_states_as_allowed() {
    let text = "int n; co n = n + 1; || n = n + 1; oc";
    let states = explored(text, |_| ()).states;
    assert_eq!(
        explored(text, |options| options.max_states = Some(states)).cut_short,
        None
    );
    let cut = explored(text, |options| options.max_states = Some(states - 1));
    assert_eq!(cut.cut_short, Some(Limit::States(states - 1)));
    assert!(
        cut.findings
            .iter()
            .all(|finding| finding.verdict != Verdict::Holds)
    );
}

#[test]
fn a_search_that_runs_out_of_memory_says_what_keeps_growing() {
    let text = "Queue jobs; bool tick; process P { while (true) { jobs.add(1); tick = !tick; } }";
    let found = explored(text, |options| options.max_memory = Some(2 << 20));
    assert_eq!(found.cut_short, Some(Limit::Memory(2 << 20)));
    assert_eq!(found.growing, ["jobs"]);
}

#[test]
fn a_search_that_is_cut_short_keeps_the_deadlock_that_it_has_seen_whole() {
    let text = "int n; semaphore s = 0; process P { if (choose(0, 1)) P(s); while (true) assert(++n > 0); }";
    let found = explored(text, |options| options.max_states = Some(100));
    assert_eq!(
        found.verdict(Property::DeadlockFreedom),
        Some(Verdict::Violated)
    );
    assert_eq!(found.verdict(Property::Assertions), Some(Verdict::Unknown));
}

/// The search sees no failure, which needs a long run. The hunt after it finds one, unless it is
/// stopped.
#[test]
fn what_stops_a_search_stops_the_hunt_after_it() {
    let text = "int n; process P { while (true) { n++; assert(n < 30); } }";
    let verdict =
        |change: fn(&mut ExploreOptions)| explored(text, change).verdict(Property::Assertions);
    assert_eq!(
        verdict(|options| options.max_states = Some(5)),
        Some(Verdict::Violated)
    );
    assert_eq!(
        verdict(|options| options.max_time = Some(Duration::ZERO)),
        Some(Verdict::Unknown)
    );
    assert_eq!(
        verdict(|options| options.stop = Arc::new(true.into())),
        Some(Verdict::Unknown)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_limit_is_overshot_by_at_most_a_tenth() {
    use std::process::Stdio;

    use crate::support::{Desk, process};

    const LIMIT_KIB: u64 = 48 << 10;
    for text in [
        "int a, b; process P { while (true) a++; } process Q { while (true) b++; }",
        "string s = \"\"; process P[i: 0..1] { while (true) s = s + i; }",
    ] {
        let desk = Desk::with(&[("a.conc", text)]);
        let mut command = process(&format!(
            "run --explore --no-reduce --max-states none --max-memory {LIMIT_KIB}k a.conc"
        ));
        let mut child = command
            .current_dir(desk.path())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut peak = 0;
        while child.try_wait().unwrap().is_none() {
            let status =
                std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kib = status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
            peak = kib.map_or(peak, |kib| kib.parse().unwrap());
            std::thread::sleep(Duration::from_millis(2));
        }
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert!(
            (LIMIT_KIB / 2..=LIMIT_KIB + LIMIT_KIB / 10).contains(&peak),
            "{peak} KiB for {text}"
        );
    }
}
