//! Random programs whose processes pass messages, or meet in monitors.
//!
//! Statements that are drawn one by one would nearly always deadlock at once. So a program is a few
//! rounds of conversation, each with a part for every process, and other statements in between.

use super::pieces::{CLAIMS, DECLARATIONS};
use super::programs::Writer;

/// The part of the first process, and that of each other one. There are `N` processes.
const CONVERSATIONS: &[(&str, &str)] = &[
    (
        "send box[1](K); receive box[0](k);",
        "receive box[I](k); send box[(I + 1) % N](k);",
    ),
    (
        "send box[1](k); receive box[0](k);",
        "send box[(I + 1) % N](K); receive box[I](k);",
    ),
    (
        "send box[1](K); receive box[0](x);",
        "receive box[I](y); send box[(I + 1) % N](x);",
    ),
    (
        "for j in 1..N-1 { receive pool(k); send box[k](j); }",
        "send pool(I); receive box[I](k);",
    ),
    (
        "for j in 1..N-1 { send pool(j); } for j in 1..N-1 { receive box[0](k); }",
        "receive pool(k); send box[0](k);",
    ),
    (
        "for j in 1..N-1 { send box[j](K); }",
        "receive box[I](own[I]);",
    ),
    (
        "for j in 1..N-1 { send box[j](choose(0, 1)); receive pool(k); }",
        "receive box[I](k); send pool(choose(k, 2));",
    ),
    (
        "for j in 1..N-1 { send box[j](K); }",
        "while (empty(box[I])) ; receive box[I](k);",
    ),
    (
        "for j in 1..N-1 { send box[j](K); x = K; }",
        "if (empty(box[I])) y = 1; else receive box[I](k);",
    ),
    (
        "for j in 1..N-1 { await !empty(pool); receive pool(k); }",
        "send pool(I);",
    ),
    (
        "x = 1; send box[x](K); x = 0;",
        "if (I == 1) receive box[x](y);",
    ),
    (
        "for j in 1..N-1 { send box[j](1); }",
        "receive box[I](k); if (k == 1) { critical section; }",
    ),
    (
        "critical section; send box[1](0); receive box[0](k);",
        "receive box[I](k); critical section; send box[(I + 1) % N](k);",
    ),
    (
        "asend(K, 1); k = arecv(N - 1);",
        "k = arecv(I - 1); asend(k, (I + 1) % N);",
    ),
    (
        "for j in 1..N-1 { k = arecv(ANY); own[0] = k; }",
        "asend(I, 0);",
    ),
    (
        "for j in 1..N-1 { x = srecv(ANY); ssend(K, j); }",
        "ssend(I, 0); k = srecv(0);",
    ),
    (
        "ssend(K, 1); y = K;",
        "if (I == 1) x = (y + srecv(ANY)) % 3;",
    ),
];

/// The same through monitors. Each signal ends its call, as `signal return` wants.
const MEETINGS: &[(&str, &str)] = &[
    ("for j in 1..N-1 { Desk.put(j); }", "k = Desk.take();"),
    ("for j in 1..N-1 { x = Desk.take(); }", "Desk.put(x);"),
    (
        "Desk.put(K); k = Desk.take();",
        "Desk.put(I); own[I] = Desk.take();",
    ),
    (
        "Desk.acquire(I); critical section; Desk.release();",
        "Desk.acquire(I); critical section; Desk.release();",
    ),
    (
        "Desk.acquire(x); y = K; Desk.release();",
        "Desk.acquire(I); assert(y != 1); Desk.release();",
    ),
    ("k = Desk.waiters(); Desk.release();", "Desk.acquire(I);"),
    ("Desk.visit(); x = 0;", "Desk.visit();"),
    ("y = Desk.waiters(); Hall.ring();", "Hall.listen();"),
    ("y = empty(bell) ? 0 : 1; Hall.ring();", "Hall.listen();"),
    ("Desk.ring();", "Hall.listen();"),
    ("Hall.forward(K); Hall.ring();", "k = Desk.take();"),
    ("Hall.push(K); k = pile.size();", "k = Hall.pop();"),
    ("Hall.push(K); Hall.push(x);", "own[I] = Hall.pop();"),
    ("Hall.split(x++); x = 0;", "Hall.split(x);"),
];

const MONITORS: &str = "
condition bell;
Queue pile;
monitor Desk {
    Queue items;
    int last = 0;
    bool busy = false;
    condition changed, free;
    void put(int item) { if (items.size() > 0) wait(changed); items.add(item); signal(changed); }
    int take() {
        while (items.isEmpty()) wait(changed);
        last = items.remove();
        notify_all(changed);
        return last;
    }
    void acquire(int id) { if (busy) wait(free); assert(!busy || id != 1); busy = true; last = id; }
    void release() { busy = false; signal(free); }
    int waiters() { return empty(free) ? 0 : 1; }
    void visit() { x = 1; critical section; last = y; }
    void ring() { signal(bell); }
}
monitor Hall {
    int heard = 0;
    void listen() { wait(bell); heard = 1 - heard; }
    void ring() { signal(bell); }
    void forward(int item) { Desk.put(item); }
    void push(int item) { if (pile.size() < 2) pile.add(item); }
    int pop() { return pile.isEmpty() ? 0 : pile.remove(); }
    void split(int by) { cobegin own[0] = 1 / (by - 1) + 1; coend }
}
";

const ASIDES: &[&str] = &[
    "x = K;",
    "y = x;",
    "k = x;",
    "k = fixed;",
    "own[I] = (own[I] + 1) % 2;",
    "own[I] = k;",
    "k = own[(I + 1) % N];",
    "k = choose(0, 1);",
    "assert(k != 2);",
    "assert(x + y != 2);",
    "assert(own[I] != 1 || k != 1);",
    "send pool(K);",
    "if (choose(true, false)) send box[(I + 1) % N](K);",
    "receive box[I](k);",
    "if (!empty(pool)) receive pool(k);",
    "asend(K, (I + 1) % N);",
    "{ chan reply(int); send reply(K); receive reply(k); }",
    "await x == K;",
    "while (fixed == K) ;",
    "P(s); y = K; V(s);",
    "V(t); P(t);",
    "critical section;",
    "noncritical section;",
    "print(k);",
    "print(own);",
    "cobegin own[I] = getpid() % 3; coend",
    "\"work\"",
];

const CHANNEL_CLAIMS: &[&str] = &[
    "invariant empty(box[1]) || x == 0",
    "invariant own[0] == 0 || own[1] == 0",
    "own[1] == 1 leadsto own[1] == 0",
    "eventually !empty(pool)",
];

/// What a daemon beside the others does in each turn.
const DAEMONS: &[&str] = &[
    "while (true) { receive pool(k); }",
    "while (true) { x = 1 - min(x, 1); }",
    "while (true) { k = fixed; }",
    "while (true) { k = arecv(ANY); }",
    "k = fixed; send box[0](k);",
];

impl Writer {
    /// The declarations, and the processes. Some statements may have been moved into functions.
    pub(super) fn network(&mut self) -> (String, String) {
        let count = 2 + self.below(2);
        self.statements = (0..1 + self.below(4)).map(|_| self.pick(ASIDES)).collect();
        let rounds = self
            .pick(&[
                CONVERSATIONS,
                CONVERSATIONS,
                MEETINGS,
                MEETINGS,
                &[CONVERSATIONS, MEETINGS].concat(),
            ])
            .to_vec();
        let bodies = self.parts(count, &rounds);
        let mut declarations = format!(
            "{DECLARATIONS}const int N = {count};\nchan box[N](int);\nchan pool(int);\n\
             int own[N], fixed;\n"
        );
        if bodies
            .iter()
            .chain(&self.functions)
            .any(|it| it.contains("Desk.") || it.contains("Hall."))
        {
            declarations += MONITORS;
        }
        if self.chance(20) {
            let claims = self.pick(&[CLAIMS, CHANNEL_CLAIMS]);
            declarations += &format!("{}\n", self.pick(claims));
        }
        let mut code = self.cast(&bodies);
        if self.chance(15) {
            code += &format!("daemon process Extra {{ int k; {} }}\n", self.pick(DAEMONS));
        }
        (declarations, code)
    }

    /// A body for each process.
    fn parts(&mut self, count: usize, rounds: &[(&str, &str)]) -> Vec<String> {
        let mut bodies = vec![String::new(); count];
        for _ in 0..1 + self.below(2) {
            let (first, others) = self.pick(rounds);
            for (index, body) in bodies.iter_mut().enumerate() {
                if self.chance(30) {
                    *body += &self.statements(1, 1);
                }
                let part = if index == 0 { first } else { others };
                let part = part.replace('K', &self.below(3).to_string());
                *body += &(self.maybe_moved(&part) + "\n");
            }
        }
        let head = self.pick(&[
            "",
            "",
            "",
            "while (true)",
            "while (true)",
            "for turn in 0..1",
        ]);
        let whole = |(index, body): (usize, String)| {
            let text = format!("int k = 0;\n{head} {{\n{body}{}}}\n", self.statements(0, 1));
            text.replace('I', &index.to_string())
        };
        bodies.into_iter().enumerate().map(whole).collect()
    }

    /// Starts a process for each body, in one of the ways that a program can.
    fn cast(&mut self, bodies: &[String]) -> String {
        let each = |line: &dyn Fn(usize, &str) -> String| {
            String::from_iter(bodies.iter().enumerate().map(|(at, it)| line(at, it)))
        };
        let functions = each(&|at, body| format!("void part{at}() {{\n{body}}}\n"));
        let all = format!("cobegin {}coend", each(&|at, _| format!("part{at}(); ")));
        let set_up = self.pick(&[
            "",
            "fixed = 1;",
            "fixed = choose(0, 1); own[1] = fixed;",
            "send box[0](1);",
            "asend(2, 0);",
        ]);
        let main = match self.below(10) {
            0..=3 => {
                let daemon = self.below(8);
                let kind = |at| if at == daemon { "daemon " } else { "" };
                return each(&|at, body| format!("{}process P{at} {{\n{body}}}\n", kind(at)));
            }
            4 => all,
            5 => all + " assert(own[0] + own[1] < 2); x = own[1];",
            6 => format!("{all} fixed = 2; {all}"),
            7 => format!("while (y != 2) {{ {all} }}"),
            8 => "cobegin part0(); part1(); part1(); coend".to_owned(),
            _ => {
                each(&|at, _| {
                    format!("pthread_t h{at}; pthread_create(&h{at}, NULL, part{at}, NULL); ")
                }) + "fixed = 1; pthread_exit(NULL);"
            }
        };
        format!("{functions}void main() {{ {set_up} {main} }}\n")
    }
}
