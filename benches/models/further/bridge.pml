/* cc: -DSAFETY -DNOFAIR   pan: -m140000 -w21 */
#define N 7
#define LOAD 2
#define WAY (_pid % 2)
#define MUST_WAIT (cars[1 - WAY] > 0 || cars[WAY] == LOAD)
/* A Mesa monitor. A woken process takes no step of its own: its next action is guarded by being awake. */
bool occupied, asleep[N];
chan entry = [N] of { byte };
chan clear = [N] of { byte };
hidden byte woken;
#define STEP(action) d_step { !asleep[_pid] -> action }
inline enter() { if :: occupied -> entry ! _pid; asleep[_pid] = true :: else -> occupied = true fi }
inline leave() { if :: len(entry) > 0 -> entry ? woken; asleep[woken] = false :: else -> occupied = false fi }
inline signal_all() { do :: len(clear) > 0 -> clear ? woken; entry ! woken :: else -> break od; skip }
byte cars[2], heading;
bool isOn[N];
active [N] proctype Car() {
  do
  :: STEP(enter());
     do
     :: d_step { !asleep[_pid] && MUST_WAIT -> clear ! _pid; asleep[_pid] = true; leave() }
     :: d_step { !asleep[_pid] && !MUST_WAIT -> cars[WAY]++; isOn[_pid] = true; leave() }; goto cross
     od;
cross: heading = WAY;
     assert(heading == WAY);
     STEP(enter());
     STEP(assert(isOn[_pid]); isOn[_pid] = false; cars[WAY]--; signal_all());
     STEP(leave())
  od
}
