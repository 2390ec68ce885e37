/* cc: -DSAFETY -DNOFAIR   pan: -m1000 -w22 */
#define N 3
#define ROUNDS 2
/* Each enqueue has a node of its own, never used again. Node 0 is null, and node 1 is the first dummy. */
#define NODE (2 + _pid * ROUNDS + round)
#define HELP(to) tail = (tail == last -> to : tail)
byte head = 1, tail = 1, value[N * ROUNDS + 2], next[N * ROUNDS + 2];
bool removed[N * ROUNDS];
active [N] proctype Thread() {
  byte round, first, last, after, got;
again:   value[NODE] = NODE - 2;
enqueue: last = tail;
         after = next[last];
         if
         :: d_step { after != 0 -> HELP(after); last = 0; after = 0 }; goto enqueue
         :: d_step { after == 0 && next[last] != 0 -> last = 0 }; goto enqueue
         :: d_step { after == 0 && next[last] == 0 -> next[last] = NODE }
         fi;
         d_step { HELP(NODE); last = 0 };
dequeue: first = head;
         last = tail;
         d_step { after = next[first]; assert(after != 0) };
         if
         :: d_step { first == last -> HELP(after); first = 0; last = 0; after = 0 }; goto dequeue
         :: d_step { first != last && head != first -> first = 0; last = 0; after = 0 }; goto dequeue
         :: d_step { first != last && head == first -> head = after; first = 0; last = 0 }
         fi;
         d_step { got = value[after]; after = 0 };
         if
         :: d_step { round < ROUNDS - 1 -> assert(!removed[got]); removed[got] = true; got = 0; round++ }; goto again
         :: d_step { round == ROUNDS - 1 -> assert(!removed[got]); removed[got] = true; got = 0 }
         fi
}
