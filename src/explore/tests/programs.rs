//! Random small programs, from a seed.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

const DECLARATIONS: &str = "
int x = 0, y = 0;
bool flag[2];
semaphore s = 1, t = 0;
binary_semaphore b = 1;
mutex m;
chan c(int);
Queue q;
class Node { int value; Node *next; }
Node *head = null;
monitor M {
    int n = 0;
    condition changed;
    void put() { if (n == 1) wait(changed); n = 1; signal(changed); }
    void take() { while (n == 0) wait(changed); n = 0; signal(changed); }
    void flip() { n = 1 - min(n, 1); signal_all(changed); }
    int peek() { int seen = n; return seen; }
}
void bump(int &v) { v = (v + 1) % 3; }
";

/// Each program draws on a few of these, so that its processes meet.
const THEMES: &[&[&str]] = &[
    &["x = (x + 1) % 3;", "y = x;", "x = K;", "k = x;", "x = k;", "bump(y);", "flag[K % 2] = !flag[0];"],
    &["await x == K;", "while (x != K) ;", "<await (y == 0) y = 1;>", "y = 0;", "x = K;", "await !flag[I];"],
    &["flag[I] = true;", "flag[I] = false;", "while (flag[1 - I]) ;", "x = I;", "await !flag[1 - I] || x != I;"],
    &["while (TestAndSet(&y)) ;", "y = 0;", "exchange(x, k);", "k = FA(x, 0);", "fence();", "<x = (x + k) % 3;>"],
    &[
        "P(s);",
        "V(s); P(s); V(t); P(t);",
        "P(s); x = K; V(s);",
        "P(t);",
        "P(b);",
        "V(b);",
        "P(s); V(t);",
        "P(t); V(s);",
    ],
    &["lock(m); x = (x + 1) % 3; unlock(m);", "lock(m); P(s); V(s); unlock(m);", "P(s); lock(m); unlock(m); V(s);"],
    &["M.put();", "M.take();", "M.flip();", "k = M.peek();"],
    &["if (empty(c)) send c(K);", "receive c(k);", "receive c(x);", "send c(k); receive c(y);"],
    &["<if (q.size() < 2) q.add(K);>", "if (!q.isEmpty()) k = q.remove();", "<if (!q.isEmpty()) x = q.remove();>"],
    &[
        "{ Node *made = new Node(); made.value = K; head = made; }",
        "{ Node *seen = head; if (seen != null) k = seen.value; }",
        "{ Node *made = new Node(); <if (head != null) head.next = made;> }",
        "head = null;",
    ],
    &[
        "k = (k + 1) % 3;",
        "k = choose(0, 2);",
        "for (int j = 0; j < 2; j++) k = (k + j) % 3;",
        "skip;",
        "while (k > 0) k--;",
    ],
    &["assert(x + y < 4);", "assert(k != 2);", "assert(k != 1);", "k = 2 / (x + y - 3) % 1;", "x = random(2);"],
    &["if (x == K) sleep();", "wakeup(K);", "ssend(K, 1 - I);", "k = srecv(ANY);", "x = K;"],
    &["disable_interrupts(); x = (x + 1) % 3; enable_interrupts();", "disable_interrupts();", "enable_interrupts();"],
];

/// Ways to guard a critical section, right and wrong.
const PROTOCOLS: &[(&str, &str)] = &[
    ("P(s);", "V(s);"),
    ("P(s); k = 0;", "k = 1; V(s);"),
    ("lock(m);", "unlock(m);"),
    ("while (TestAndSet(&y)) ;", "y = 0;"),
    ("<await (y == 0) y = 1;>", "y = 0;"),
    ("flag[I] = true; x = I; await !flag[1 - I] || x != I; skip;", "flag[I] = false;"),
    ("flag[I] = true; while (flag[1 - I]) { flag[I] = false; flag[I] = true; }", "flag[I] = false;"),
    ("await x == I;", "x = 1 - I;"),
    ("M.put();", "M.take();"),
    ("", ""),
];

const OPTIONS: &[(u32, &str, &[&str])] = &[
    (45, "atomicity", &["statement"]),
    (40, "fairness", &["strong", "none"]),
    (40, "criteria", &["silberschatz", "ben-ari", "lynch"]),
    (35, "semaphores", &["weak", "busy"]),
    (30, "binary-up", &["block", "fault"]),
    (40, "signal", &["continue", "return"]),
    (10, "memory", &["tso\noption buffer 1", "tso\noption buffer 2"]),
    (30, "cpus", &["1"]),
    (6, "crashes", &["1"]),
];

struct Writer {
    random: ChaCha8Rng,
    statements: Vec<&'static str>,
}

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn statements(&mut self, least: usize, most: usize) -> String {
        let count = least + self.below(most - least + 1);
        (0..count).map(|_| self.statement() + "\n").collect()
    }

    fn statement(&mut self) -> String {
        let statement = self.pick(&self.statements.clone()).replace('K', &self.below(3).to_string());
        match self.below(12) {
            0 => format!("if ({} == {}) {{ {statement} }}", self.pick(&["x", "y", "k"]), self.below(2)),
            _ => statement,
        }
    }

    fn body(&mut self, protocol: Option<(&str, &str)>, loops: bool) -> String {
        let mut body = match protocol {
            Some((entry, exit)) => {
                let inside = self.pick(&[
                    "critical section;",
                    "critical section;",
                    "critical { skip; }",
                    "critical(db, shared) { }",
                    "critical(db) { }",
                ]);
                let rest = if self.chance(75) { "noncritical section;\n" } else { "" };
                format!("{rest}{}{entry}\n{inside}\n{exit}\n{}", self.statements(0, 1), self.statements(0, 1))
            }
            None => self.statements(1, 3),
        };
        if loops {
            body = format!("while (true) {{\n{body}}}\n");
        } else if self.chance(20) {
            body = format!("for (int turn = 0; turn < 2; turn++) {{\n{body}}}\n");
        } else if self.chance(35) {
            body += self.pick(&["print(x);\n", "write(k);\n", "write(\"a\"); write(y);\n"]);
        }
        format!("int k = {};\n{body}", self.pick(&["0", "0", "0", "1", "choose(0, 1)"]))
    }
}

pub fn random_program(seed: u64) -> String {
    let mut writer = Writer { random: ChaCha8Rng::seed_from_u64(seed), statements: Vec::new() };
    for _ in 0..1 + writer.below(3) {
        let theme = writer.pick(THEMES);
        writer.statements.extend(theme);
    }
    let mut text = String::new();
    for (percent, name, values) in OPTIONS {
        if writer.chance(*percent) {
            text += &format!("option {name} {}\n", writer.pick(values));
        }
    }
    text += DECLARATIONS;
    if writer.chance(25) {
        text += writer.pick(&[
            "invariant x + y < 4\n",
            "eventually x == 1\n",
            "x == 1 leadsto x == 0\n",
            "y == 1 leadsto x != 0\n",
        ]);
    }
    let (protocol, loops) = (writer.chance(45).then(|| writer.pick(PROTOCOLS)), writer.chance(50));
    let daemon = if writer.chance(40) { "daemon " } else { "" };
    let [first, second, third] =
        [(protocol, loops), (protocol, loops), (None, loops || !daemon.is_empty())].map(|it| writer.body(it.0, it.1));
    text += &match writer.below(6) {
        0 | 1 => format!("process Twin[{}] {{\n{}}}\n", 2 + writer.below(2), first.replace('I', "0")),
        2 => format!("process Each[i: 0..1] {{\n{}}}\n", first.replace('I', "i")),
        3 => {
            format!("void work() {{\n{}}}\nvoid main() {{ cobegin work(); work(); coend }}\n", first.replace('I', "1"))
        }
        _ => format!("process A {{\n{}}}\nprocess B {{\n{}}}\n", first.replace('I', "0"), second.replace('I', "1")),
    };
    if writer.chance(25) {
        text += &format!("{daemon}process Third {{\n{}}}\n", third.replace('I', "0"));
    }
    text
}
