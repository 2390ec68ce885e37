//! What random programs are made of. `K` stands for a small number, `L` for what makes a label
//! its own, and `I` for a process's index.

pub const DECLARATIONS: &str = "
int x = 0, y = 0;
bool flag[2];
semaphore s = 1, t = 0;
";

/// Each is declared only in a program that has its text, since a declaration can rule a reduction
/// out.
pub const EXTRAS: &[(&str, &str)] = &[
    ("(b)", "binary_semaphore b = 1;"),
    ("(m)", "mutex m;"),
    ("(guard", "pthread_mutex_t guard; pthread_cond_t ready;"),
    (
        "again.",
        "ReentrantLock again; Condition turned = again.newCondition();",
    ),
    ("(rw)", "pthread_rwlock_t rw;"),
    ("shelf.", "ReadWriteLock shelf;"),
    ("meet.", "Barrier meet = Barrier(2);"),
    ("latch.", "CountDownLatch latch = new CountDownLatch(2);"),
    ("setter", "void *setter(int v) { x = v; return y; }"),
    ("sleeper", "void *sleeper() { P(t); y = 1; }"),
    (
        "joiner",
        "void *joiner(int other) { pthread_join(other, NULL); y = 2; }",
    ),
    ("stepper", "void *stepper(int *v) { *v = (*v + 1) % 3; }"),
    (
        "Ranked.",
        "monitor Ranked {
    condition turn;
    void line(int rank) { wait(turn, rank); }
    int next() { int least = empty(turn) ? 0 : minrank(turn); notify(turn); return least; }
}",
    ),
    (" c(", "chan c(int);"),
    ("q.", "Queue q;"),
    (
        "head",
        "class Node { int value; Node *next; }\nNode *head = null;",
    ),
    (
        "M.",
        "monitor M {
    int n = 0;
    condition changed;
    void put() { if (n == 1) wait(changed); n = 1; signal(changed); }
    void take() { while (n == 0) wait(changed); n = 0; signal(changed); }
    void flip() { n = 1 - min(n, 1); signal_all(changed); }
    int peek() { int seen = n; return seen; }
}",
    ),
    (
        "Open.",
        "monitor Open {
    int slots[2];
    int[] all() { return slots; }
    void blink() { slots[0] = 1; slots[0] = 0; }
    int next() { slots[1] = (slots[1] + 1) % 3; return slots[1]; }
}",
    ),
    (
        "Gate",
        "class Gate {
    semaphore bar = 1;
    mutex latch;
    int level = 0;
    int pass() { P(bar); level = 1 - level; V(bar); return level; }
    void shut() { lock(latch); }
}
Gate gate = new Gate();",
    ),
    ("bump(", "void bump(int &v) { v = (v + 1) % 3; }"),
    (
        "fill(",
        "void fill(int cells[], int v) { cells[0] = v; cells[1] = x; }",
    ),
    ("get(", "int get() { return x; }"),
    (
        "sum(",
        "int sum(int n) { return n == 0 ? y : (x + sum(n - 1)) % 3; }",
    ),
    ("taken(", "bool taken() { return TestAndSet(&y); }"),
    (
        "pull(",
        "atomic int pull() { y = 1 - min(y, 1); return y; }",
    ),
];

/// Each program draws on a few of these, so that its processes meet.
pub const THEMES: &[&[&str]] = &[
    &[
        "x = (x + 1) % 3;",
        "y = x;",
        "x = K;",
        "k = x;",
        "x = k;",
        "bump(y);",
        "flag[K % 2] = !flag[0];",
    ],
    &[
        "await x == K;",
        "while (x != K) ;",
        "<await (y == 0) y = 1;>",
        "y = 0;",
        "x = K;",
        "await !flag[I];",
    ],
    &[
        "flag[I] = true;",
        "flag[I] = false;",
        "while (flag[1 - I]) ;",
        "x = I;",
        "await !flag[1 - I] || x != I;",
    ],
    &[
        "while (TestAndSet(&y)) ;",
        "y = 0;",
        "exchange(x, k);",
        "k = FA(x, 0);",
        "fence();",
        "<x = (x + k) % 3;>",
    ],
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
    &[
        "lock(m); x = (x + 1) % 3; unlock(m);",
        "lock(m); P(s); V(s); unlock(m);",
        "P(s); lock(m); unlock(m); V(s);",
    ],
    &["M.put();", "M.take();", "M.flip();", "k = M.peek();"],
    &[
        "if (empty(c)) send c(K);",
        "receive c(k);",
        "receive c(x);",
        "send c(k); receive c(y);",
    ],
    &[
        "<if (q.size() < 2) q.add(K);>",
        "if (!q.isEmpty()) k = q.remove();",
        "<if (!q.isEmpty()) x = q.remove();>",
    ],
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
    &[
        "assert(x + y < 4);",
        "assert(k != 2);",
        "assert(k != 1);",
        "k = 2 / (x + y - 3) % 1;",
        "x = random(2);",
    ],
    &[
        "if (x == K) sleep();",
        "wakeup(K);",
        "ssend(K, 1 - I);",
        "k = srecv(ANY);",
        "x = K;",
    ],
    &[
        "k = get();",
        "y = get();",
        "x = (get() + get()) % 3;",
        "k = sum(1);",
        "while (get() == K) ;",
        "x = pull();",
    ],
    &[
        "bump(k);",
        "bump(x);",
        "{ int a[2]; fill(a, k); y = a[1]; }",
        "{ int *p = &y; *p = K; }",
        "y = M.peek();",
    ],
    &[
        "Open.blink();",
        "{ int[] seen = Open.all(); y = seen[0]; }",
        "x = Open.next();",
        "assert(y == 0);",
    ],
    &[
        "{ Gate own = new Gate(); k = own.pass(); }",
        "{ Gate same = gate; y = same.pass(); }",
        "gate = new Gate();",
        "{ Gate own = new Gate(); cobegin own.shut(); coend }",
    ],
    &[
        "cobegin x = K; y = K; coend",
        "cobegin bump(x); coend",
        "cobegin lock(m); coend",
        "cobegin { lock(m); unlock(m); } skip; coend",
        "cobegin if (x == 1) unlock(m); coend",
        "cobegin { cobegin y = K; coend } coend",
        "cobegin P(s); V(s); coend",
    ],
    &[
        "cobegin x = getpid() % 3; coend",
        "if (k == 0) { k = 1; asend(1, K); }",
        "cobegin y = arecv(ANY); coend",
    ],
    &[
        "\"read\"",
        "P(s); \"write\"; V(s);",
        "rest();",
        "await x != K; \"read\"",
        "x = K;",
        "k = produce();",
    ],
    &[
        "lock(guard); while (x == 0) wait(ready, guard); x = 0; unlock(guard);",
        "lock(guard); if (x == 0) wait(ready, guard); y = x; unlock(guard);",
        "lock(guard); x = 1; pthread_cond_signal(ready); unlock(guard);",
        "lock(guard); x = K; unlock(guard); pthread_cond_broadcast(ready);",
        "if (pthread_mutex_trylock(guard) == 0) { y = K; unlock(guard); } else x = 2;",
    ],
    &[
        "again.lock(); again.lock(); while (y == 0) turned.await(); again.unlock(); y = 0; again.unlock();",
        "again.lock(); y = 1; turned.signal(); again.unlock();",
        "again.lock(); y = K; turned.signalAll(); again.unlock();",
        "if (again.tryLock()) { x = K; again.unlock(); }",
    ],
    &[
        "if (sem_trywait(s) == 0) V(s); else y = 1;",
        "P(s); x = K; V(s);",
        "P(s); V(s);",
        "sem_getvalue(s, &k);",
        "t.signal(2); P(t); P(t);",
    ],
    &[
        "pthread_rwlock_rdlock(rw); k = x; pthread_rwlock_unlock(rw);",
        "pthread_rwlock_wrlock(rw); x = (x + 1) % 3; pthread_rwlock_unlock(rw);",
        "shelf.readLock().lock(); y = x; shelf.readLock().unlock();",
        "shelf.writeLock().lock(); x = K; shelf.writeLock().unlock();",
    ],
    &[
        "meet.wait();",
        "k = meet.await();",
        "latch.countDown();",
        "latch.await();",
        "x = K;",
    ],
    &["Ranked.line(K);", "x = Ranked.next();", "Ranked.line(k);"],
    &[
        "{ pthread_t h; pthread_create(&h, NULL, setter, K); pthread_join(h, &k); }",
        "{ pthread_t h; pthread_create(&h, NULL, setter, k); y = x; pthread_detach(h); }",
        "{ pthread_t h; pthread_create(&h, NULL, sleeper, NULL); if (x == 0) V(t); pthread_join(h, NULL); }",
        "{ pthread_t h; int n = 0; pthread_create(&h, NULL, stepper, &n); y = n; pthread_join(h, NULL); }",
        "{ pthread_t g, h; pthread_create(&g, NULL, setter, K); pthread_create(&h, NULL, joiner, g); pthread_join(h, NULL); }",
        "x = K;",
    ],
    &[
        "if (x == K) exit(1);",
        "if (y == K) pthread_exit(NULL);",
        "x = K;",
        "P(s); y = K; V(s);",
        "self.n = (self.n + 1) % 2; y = self.n;",
    ],
    &[
        "{ againL: if (TestAndSet(&y)) goto againL; y = 0; }",
        "{ if (x == K) goto pastL; x = K; pastL: y = x; }",
        "{ for j in 0..1 { atomic { if (y == K) goto outL; } x = j; } outL: k = y; }",
        "{ backL: k = (k + 1) % 3; if (k != x) goto backL; }",
        "x = K;",
    ],
    &[
        "if x == 0 -> x = 1; [] y == K -> y = 2; fi",
        "if k < 2 -> k++; [] k > 0 -> k--; fi",
        "do k > 0 -> k--; [] k == 2 -> k = 0; y = K; od",
        "do x == K -> skip; [] y == 1 -> y = 0; od",
        "if [j = 0 to 1] !flag[j] -> flag[j] = true; fi",
        "x = K;",
    ],
    &["initialsem(t, 1);", "P(t); V(t);", "x = K;"],
    &[
        "disable_interrupts(); x = (x + 1) % 3; enable_interrupts();",
        "disable_interrupts();",
        "enable_interrupts();",
    ],
];

/// For programs whose processes have names. `PEER` is another process, and `ANYONE` any of them.
pub const RENDEZVOUS: &[&str] = &[
    "PEER!tell(K);",
    "ANYONE?tell(k);",
    "PEER?tell(x);",
    "if PEER!tell(k) -> skip; [] ANYONE?tell(k) -> y = k; fi",
    "if PEER!tell(x) -> k = 0; [] PEER?tell(y) -> k = 1; fi",
    "if k != K; ANYONE!tell(K) -> x = K; [] k > 0; ANYONE?tell(k) -> skip; fi",
    "if ANYONE?tell(k) -> x = k; [] PEER!tell(K) -> skip; [] k < 2 -> y = K; fi",
    "do k < 2; PEER!tell(k) -> k++; [] k == 0; PEER?tell(y) -> k = 2; od",
    "k = choose(0, 2);",
    "{ bool *seen = &flag[I]; if !*seen; PEER?tell(k) -> skip; [] PEER!tell(K) -> flag[1 - I] = true; fi }",
];

/// Ways to guard a critical section, right and wrong.
pub const PROTOCOLS: &[(&str, &str)] = &[
    ("P(s);", "V(s);"),
    ("P(s); k = 0;", "k = 1; V(s);"),
    ("lock(m);", "unlock(m);"),
    ("while (TestAndSet(&y)) ;", "y = 0;"),
    ("<await (y == 0) y = 1;>", "y = 0;"),
    (
        "flag[I] = true; x = I; await !flag[1 - I] || x != I; skip;",
        "flag[I] = false;",
    ),
    (
        "flag[I] = true; while (flag[1 - I]) { flag[I] = false; flag[I] = true; }",
        "flag[I] = false;",
    ),
    ("await x == I;", "x = 1 - I;"),
    ("M.put();", "M.take();"),
    ("while (taken()) await y == 0;", "y = 0;"),
    ("while (pull() != 1) skip;", "y = 0;"),
    ("for j in 0..0 { if (TestAndSet(&y)) j = -1; }", "y = 0;"),
    (
        "while (true) { flag[I] = true; if (!flag[1 - I]) break; flag[I] = false; }",
        "flag[I] = false;",
    ),
    (
        "P(s); critical(a) { } V(s); while (TestAndSet(&y)) ;",
        "y = 0;",
    ),
    (
        "lock(guard); while (y == 1) wait(ready, guard); y = 1; unlock(guard);",
        "lock(guard); y = 0; pthread_cond_signal(ready); unlock(guard);",
    ),
    ("while (!again.tryLock()) ;", "again.unlock();"),
    ("", ""),
];

pub const OPTIONS: &[(u32, &str, &[&str])] = &[
    (45, "atomicity", &["statement"]),
    (40, "fairness", &["strong", "none"]),
    (40, "criteria", &["silberschatz", "ben-ari", "lynch"]),
    (35, "semaphores", &["weak", "busy"]),
    (30, "binary-up", &["block", "fault"]),
    (40, "signal", &["continue", "return"]),
    (
        10,
        "memory",
        &["tso\noption buffer 1", "tso\noption buffer 2"],
    ),
    (30, "cpus", &["1"]),
    (10, "crashes", &["1"]),
    (30, "wakeups", &["any", "spurious", "spurious", "fifo"]),
    (20, "main-end", &["wait"]),
];

pub const CLAIMS: &[&str] = &[
    "invariant x + y < 4",
    "invariant x < 2",
    "invariant !(flag[0] && flag[1])",
    "invariant y == 0 || x == 0",
    "eventually x == 1",
    "x == 1 leadsto x == 0",
    "y == 1 leadsto x != 0",
];
