//! Seeded random programs whose counters grow for ever.
//!
//! Most statements treat the counters as an abstraction allows, and keep them near each other. Now
//! and then one makes a value matter, by a way that the analysis has to see.

use crate::schedule::RandomSource;

const SETTINGS: &[&str] = &[
    "",
    "",
    "",
    "option atomicity statement",
    "option atomicity statement",
    "option memory tso\noption buffer 1",
    "option fairness strong",
    "option crashes 1",
    "option semaphores weak",
];

const DECLARATIONS: &str = "
class Cell { int held; }
monitor Desk { int kept; void put(int it) { kept = it; } int get() { return kept; } }
Cell pick(Cell it) { return it; }
int same(int it) { return it; }
bool is_late(int it) { return it >= 6; }
void raise(int *it) { *it = *it + 1; }
int through(int it) { int copy[1]; copy[0] = it; return copy[0]; }
int a = FIRST, b = FIRST, seen = FIRST, count = 0;
int own[3];
bool flag;
semaphore lock = 1;
Cell cell = new Cell();
AtomicInteger tickets = new AtomicInteger(FIRST), served = new AtomicInteger(FIRST);
Queue line;
chan pipe(int);
";

/// Each steps `a` and `b` once, so that they stay near. `m` is a local and `i` the process's index.
const ROUNDS: &[&str] = &[
    "<m = a; a = a + 1;> await (b == m); X critical section; b = b + 1;",
    "m = fetch_and_add(a, 1); while (b != m) ; critical section; X b = m + 1;",
    "own[i] = fetch_and_add(a, 1); await (own[i] == b); critical section; X <b++;>",
    "P(lock); a = a + 1; X critical section; b = same(b) + 1; V(lock);",
    "P(lock); raise(&a); X raise(&b); V(lock);",
    "<await (a - b < 2) a++;> X <await (b < a) b++;>",
    "<a += 2; b += 2;> X",
    "P(lock); a--; X b--; V(lock);",
    "<a++; b = max(a, b);> X critical section;",
    "P(lock); line.add(a); a++; X m = line.remove(); assert(m == b); b++; V(lock);",
    "P(lock); send pipe(a); a++; X receive pipe(m); b = m + 1; V(lock);",
    "P(lock); cell.held = a; a++; X b = cell.held + 1; V(lock);",
    "P(lock); Desk.put(a); a++; X b = Desk.get() + 1; V(lock);",
    "P(lock); count++; X critical section; V(lock);",
    "P(lock); Echo!(a); a++; X Echo?(m); b = m + 1; V(lock);",
    "P(lock); asend(a, getpid()); a++; X m = arecv(ANY); b = m + 1; V(lock);",
    "m = tickets.getAndIncrement(); await (served.get() == m); X critical section; served.addAndGet(1);",
    "X count = count + 1; critical section;",
];

const HARMLESS: &[&str] = &[
    "",
    "count++;",
    "count = count + a;",
    "seen = a;",
    "seen = b; assert(seen <= a + 4 || seen > a);",
    "print(a, count);",
    "print(\"at \" + count);",
    "flag = count > 3;",
    "if (a % 2 == 1) flag = !flag;",
    "if ((a - 1) % 3 == 2) critical section;",
    "assert(b % 3 != 2 || a % 2 != 0 || i == 0);",
    "if ((a & 3) == 3) await (flag);",
    "assert(a - b <= 1);",
    "if (a == b) flag = true;",
    "own[2] = a; assert(own[2] >= b - 3);",
    "if (flag) own[i] = b; assert(own[i] <= b);",
    "await (own[1 - i] <= a);",
    "seen = choose(a, b); if (seen != b) flag = !flag;",
    "compare_and_swap(seen, b, a);",
];

const TELLING: &[&str] = &[
    "assert(a != 7);",
    "assert(count < 5);",
    "if (is_late(count)) critical section;",
    "if (is_late(same(b))) await (flag);",
    "seen = count; assert(seen != 4);",
    "assert(through(count) != 5);",
    "assert(through(a) != 6);",
    "cell.held = count; if (cell.held == 4) critical section;",
    "Desk.put(count); assert(Desk.get() < 4);",
    "line.add(count); assert(line.remove() != 4);",
    "send pipe(count); receive pipe(m); assert(m != 3);",
    "flag = count > 3; if (flag) critical section;",
    "own[count / 2] = 0;",
    "seen = 10 / (count - 4);",
    "seen = 10 % (a - 5);",
    "seen = 1 << (count * 16);",
    "assert(a * 2 != b + 7);",
    "assert(a + b != 12);",
    "assert(a / 3 != 2);",
    "assert((b - 9) % 2 != 1);",
    "assert((3 - a) % 2 != -1);",
    "assert(-a != b - 12);",
    "assert((\"\" + a) <= (\"\" + (a + 1)));",
    "if (a == b + 1) seen = 0; assert(a - seen < 6);",
    "if (a - b == 1) { a = 1; b = 0; }",
    "assert(a - seen < 6);",
    "if (flag) own[i] = a; assert(a - own[i] < 6);",
    "own[i] = a; assert(own[i] - own[1 - i] < 5);",
    "raise(&seen); assert(seen < 5);",
    "{ Cell alias = pick(cell); alias.held = count; } assert(cell.held != 4);",
    "{ Cell alias = cell; line.add(alias); alias = line.remove(); alias.held = a; } assert(cell.held != 5);",
    "{ int fresh; assert(a - fresh != 6); }",
    "{ Cell made = new Cell(); assert(b - made.held != 5); }",
];

const CLAIMS: &[&str] = &[
    "invariant a - b <= 2;",
    "invariant count < 6;",
    "invariant b < 8;",
    "invariant own[0] <= a + 2;",
    "invariant a - own[1] < 7;",
    "a != b leadsto a == b;",
    "eventually a % 4 == 3;",
    "eventually count == 4;",
];

/// What a process may do before its loop.
const OPENINGS: &[&str] = &[
    "",
    "",
    "",
    "seen = 1;",
    "await (a < 5);",
    "if (i == 1) own[1] = 3;",
];

pub fn growing_program(seed: u64) -> String {
    let mut random = RandomSource::new(seed);
    let mut any = |list: &[&'static str]| list[random.index(list.len())];
    let first = any(&["0", "0", "0", "1", "-3", "4"]);
    let mut text = format!("{}{}", any(SETTINGS), DECLARATIONS.replace("FIRST", first));
    let (round, rest) = (any(ROUNDS), any(&["", "non-critical section;"]));
    let mut extras = || {
        let telling = [any(TELLING), "", "", ""];
        format!("{} {}", any(HARMLESS), any(&telling))
    };
    let (one, other) = (round.replace('X', &extras()), round.replace('X', &extras()));
    let (opening, claims) = (any(OPENINGS), [any(CLAIMS), "", "", ""]);
    let body = |round: &str| format!("int m; {opening} while (true) {{ {rest} {round} }}");
    if round.contains("Echo") {
        let echo = "int it; while (true) { W?(it); if W!(it) -> skip [] true -> W!(it) fi }";
        return format!(
            "{text}process W {{ int i = 0; {} }}\nprocess Echo {{ {echo} }}",
            body(&one)
        );
    }
    text += &match any(&["family", "twins", "two"]) {
        "family" => format!("process W[i: 0..1] {{ {} }}\n", body(&one)),
        "twins" => format!("process W[2] {{ int i = 0; {} }}\n", body(&one)),
        _ => format!(
            "process U {{ int i = 0; {} }}\nprocess W {{ int i = 1; {} }}\n",
            body(&one),
            body(&other)
        ),
    };
    text + any(&claims)
}
