/* cc: -DNFAIR=3   pan: -a -f -m120000 -w20 */
#define N 5
#define ROUNDS 3
#define LEAVES 8
#define FROM ((LEAVES + _pid) >> round)
#define MAY_PASS (!asks[FROM ^ 1] || yields[FROM / 2] != FROM % 2)
bool asks[2 * LEAVES];
byte yields[LEAVES];
active [N] proctype P() {
  byte round;
ncs:   skip;
climb: asks[FROM] = true;
       yields[FROM / 2] = FROM % 2;
       if
       :: d_step { MAY_PASS && round < ROUNDS - 1 -> round++ }; goto climb
       :: MAY_PASS && round == ROUNDS - 1
       fi;
cs:    skip;
down:  if
       :: d_step { round > 0 -> asks[FROM] = false; round-- }; goto down
       :: d_step { round == 0 -> asks[FROM] = false }; goto ncs
       fi
}
ltl enters { []<> P[0]@cs }
