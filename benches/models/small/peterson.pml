bool want[2];
byte last, inside;
active [2] proctype P() {
ncs:  want[_pid] = true;
      last = _pid;
      atomic { !want[1 - _pid] || last != _pid -> inside++; assert(inside == 1) };
cs:   inside--;
      want[_pid] = false;
      goto ncs
}
ltl enters { []<> P[0]@cs }
