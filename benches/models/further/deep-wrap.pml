/* cc: -DSAFETY -DNOFAIR   pan: -E -m1700000 -w22 */
#define N 3
#define WRAP 65536
bool mayGo[N] = { true, false, false };
byte inside;
int next;
active [N] proctype P() {
  byte slot;
  do
  :: d_step { slot = next % N; next = (next + 1) % WRAP };
     d_step { mayGo[slot] -> inside++; assert(inside == 1) };
     inside--;
     mayGo[slot] = false;
     d_step { mayGo[(slot + 1) % N] = true; slot = 0 }
  od
}
