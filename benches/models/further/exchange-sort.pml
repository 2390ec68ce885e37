/* cc: -DSAFETY -DNOFAIR   pan: -m1000 -w22 */
#define N 6
#define VALUES 7
chan fromLeft[N] = [2] of { byte };
chan fromRight[N] = [2] of { byte };
chan results = [N] of { byte, byte };
proctype Worker(byte i; chan toLeft, toRight, left, right) {
  xs toLeft; xs toRight; xr left; xr right;
  byte mine, theirs, round;
  select (mine : 0 .. VALUES - 1);
  do
  :: round < N && (i + round) % 2 == 0 && i < N - 1 ->
     toRight ! mine; right ? theirs; d_step { mine = (theirs < mine -> theirs : mine); theirs = 0; round++ }
  :: round < N && (i + round) % 2 == 1 && i > 0 ->
     toLeft ! mine; left ? theirs; d_step { mine = (theirs > mine -> theirs : mine); theirs = 0; round++ }
  :: round < N && ((i + round) % 2 == 0 -> i == N - 1 : i == 0) -> round++
  :: round == N -> break
  od;
  results ! i, mine
}
init {
  xr results;
  byte row[N], k, from, value;
  atomic {
    for (k : 0 .. N - 1) { run Worker(k, fromRight[(k + N - 1) % N], fromLeft[(k + 1) % N], fromLeft[k], fromRight[k]) }
  }
  for (k : 0 .. N - 1) { results ? from, value; d_step { row[from] = value; from = 0; value = 0 } }
  atomic { for (k : 1 .. N - 1) { assert(row[k - 1] <= row[k]) } }
}
