//! Random small programs, from a seed.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::pieces::{CLAIMS, DECLARATIONS, EXTRAS, OPTIONS, PROTOCOLS, RENDEZVOUS, THEMES};

pub(super) struct Writer {
    random: ChaCha8Rng,
    pub statements: Vec<&'static str>,
    /// Whether the statements that are drawn for it are in fact moved into functions, and those
    /// functions.
    moves_statements: bool,
    pub functions: Vec<String>,
    written: usize,
}

impl Writer {
    pub fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent as usize
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn statements(&mut self, least: usize, most: usize) -> String {
        let count = least + self.below(most - least + 1);
        (0..count).map(|_| self.statement() + "\n").collect()
    }

    fn statement(&mut self) -> String {
        let statement = self
            .pick(&self.statements.clone())
            .replace('K', &self.below(3).to_string());
        self.written += 1;
        let own = |sign| format!("_{}_at{sign}", self.written);
        let statement = statement.replace("L:", &own(':')).replace("L;", &own(';'));
        let statement = self.maybe_moved(&statement);
        match self.below(12) {
            0 => format!(
                "if ({} == {}) {{ {statement} }}",
                self.pick(&["x", "y", "k"]),
                self.below(2)
            ),
            _ => statement,
        }
    }

    /// The statement, or a call of a new function that holds it.
    pub fn maybe_moved(&mut self, statement: &str) -> String {
        // A call can be a step where a start is none, and so change which branch gets which number.
        let shows_numbers = statement.starts_with("cobegin")
            && self.statements.iter().any(|it| it.contains("getpid"));
        // Only in the loop's own text does it keep a loop from being endless.
        let leaves_loop = statement.contains("pthread_exit");
        // Which partner it means depends on the process whose text holds it.
        let names_partner = statement.contains("tell(");
        if !self.chance(50)
            || names_partner
            || !self.moves_statements
            || statement.is_empty()
            || shows_numbers
            || leaves_loop
        {
            return statement.to_owned();
        }
        let name = format!("moved{}", self.functions.len());
        self.functions.push(format!(
            "void {name}(int &k, int me) {{ {} }}\n",
            statement.replace('I', "me")
        ));
        format!("{name}(k, I);")
    }

    fn options(&mut self) -> String {
        let mut text = String::new();
        for (percent, name, values) in OPTIONS {
            if self.chance(*percent) {
                text += &format!("option {name} {}\n", self.pick(values));
            }
        }
        text
    }

    /// The code, after the functions that its statements were moved into.
    fn with_functions(&self, code: &str) -> String {
        let is_called = |function: &&String| {
            let name = function[5..].split_inclusive('(').next();
            name.is_some_and(|it| code.contains(it))
        };
        String::from_iter(self.functions.iter().filter(is_called).map(String::as_str)) + code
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
                    "if (x == 0) { critical section; }",
                    "if (k == 0) { atomic { critical { } } } else { critical { } }",
                ]);
                let (entry, exit) = (self.maybe_moved(entry), self.maybe_moved(exit));
                let rest = if self.chance(75) {
                    "noncritical section;\n"
                } else {
                    ""
                };
                format!(
                    "{rest}{}{entry}\n{inside}\n{exit}\n{}",
                    self.statements(0, 1),
                    self.statements(0, 1)
                )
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
        format!(
            "int k = {};\n{body}",
            self.pick(&["0", "0", "0", "1", "choose(0, 1)"])
        )
    }
}

/// A `main` that creates two threads, and then does this.
fn threads_main(rest: &str) -> String {
    format!(
        "void main() {{ pthread_t a, b; pthread_create(&a, NULL, one, NULL); \
         pthread_create(&b, NULL, other, NULL); {rest} }}\n"
    )
}

fn naming(body: &str, peer: &str, anyone: &str) -> String {
    body.replace("PEER", peer).replace("ANYONE", anyone)
}

/// Processes that can name each other: a family of two, or one of one and another process.
fn partners(shape: usize, first: &str, second: &str) -> String {
    if shape.is_multiple_of(2) {
        let body = naming(first, "Ally[1 - i]", "Ally[*]").replace('I', "i");
        return format!("process Ally[i: 0..1] {{\n{body}}}\n");
    }
    let first = naming(first, "Other", "Other").replace('I', "0");
    let second = naming(second, "Ally[0]", "Ally[*]").replace('I', "1");
    format!("process Ally[i: 0..0] {{\n{first}}}\nprocess Other {{\n{second}}}\n")
}

pub fn random_program(seed: u64) -> String {
    write(seed, false)
}

/// The same program, with about half of its statements moved into functions of their own.
pub fn with_statements_moved(seed: u64) -> String {
    write(seed, true)
}

fn write(seed: u64, moves_statements: bool) -> String {
    let (statements, functions) = Default::default();
    let mut writer = Writer {
        random: ChaCha8Rng::seed_from_u64(seed),
        statements,
        moves_statements,
        functions,
        written: 0,
    };
    if seed % 3 == 2 {
        let (options, (declarations, code)) = (writer.options(), writer.network());
        return options + &declarations + &writer.with_functions(&code);
    }
    for _ in 0..1 + writer.below(3) {
        let theme = writer.pick(THEMES);
        writer.statements.extend(theme);
    }
    let communicates = writer.chance(20);
    if communicates {
        writer.statements.truncate(4);
        writer.statements.extend(RENDEZVOUS);
    }
    let text = writer.options();
    let claim = if writer.chance(30) {
        format!("{}\n", writer.pick(CLAIMS))
    } else {
        String::new()
    };
    let (protocol, loops) = (
        writer.chance(45).then(|| writer.pick(PROTOCOLS)),
        writer.chance(50),
    );
    let daemon = if writer.chance(40) { "daemon " } else { "" };
    let [first, second, third] = [
        (protocol, loops),
        (protocol, loops),
        (None, loops || !daemon.is_empty()),
    ]
    .map(|it| writer.body(it.0, it.1));
    let (zero, one) = (first.replace('I', "0"), second.replace('I', "1"));
    let both = format!("void one() {{\n{zero}}}\nvoid other() {{\n{one}}}\n");
    let mut code = match writer.below(13) {
        shape if communicates => partners(shape, &first, &second),
        0 | 1 => format!("process Twin[{}] {{\n{zero}}}\n", 2 + writer.below(2)),
        2 => format!("process Each[i: 0..1] {{\n{}}}\n", first.replace('I', "i")),
        3 => format!("void work() {{\n{one}}}\nvoid main() {{ cobegin work(); work(); coend }}\n"),
        4 => both + "void main() { cobegin one(); one(); coend cobegin other(); one(); coend }\n",
        5 => {
            both + "void main() { for (int n = 0; n < 2; n++) { cobegin one(); other(); coend } }\n"
        }
        6 => both + "void main() { cobegin { cobegin one(); coend x = 0; } other(); coend }\n",
        7 => both + &threads_main("pthread_join(a, NULL); pthread_join(b, NULL);"),
        8 => both + &threads_main("pthread_join(b, NULL); x = 1;"),
        9 => both + &threads_main("y = 0; pthread_exit(NULL);"),
        10 => {
            both + "class Job { void run() { one(); } }\n\
              void main() { Job job = new Job(); job.start(); other(); if (job.isAlive()) job.join(); }\n"
        }
        _ => format!("process A {{\n{zero}}}\nprocess B {{\n{one}}}\n"),
    };
    if writer.chance(25) {
        let third = naming(&third, "Ally[0]", "Ally[*]");
        code += &format!("{daemon}process Third {{\n{}}}\n", third.replace('I', "0"));
    }
    let code = writer.with_functions(&code);
    let extras = EXTRAS
        .iter()
        .filter(|(mention, _)| code.contains(mention))
        .map(|(_, declaration)| format!("{declaration}\n"));
    text + DECLARATIONS + &String::from_iter(extras) + &claim + &code
}
