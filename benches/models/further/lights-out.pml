/* cc: -DSAFETY -DNOFAIR   pan: -m1000 -w21 */
#define SIZE 5
#define PRESSES 7
bool lit[SIZE * SIZE];
byte presses, markedLit;
hidden byte at;
inline flip(r, c) {
  if
  :: r >= 0 && r < SIZE && c >= 0 && c < SIZE ->
     at = (r) * SIZE + c;
     lit[at] = !lit[at];
     markedLit = markedLit + (r != 2 && (c) % 2 == 0 -> (lit[at] -> 1 : -1) : 0)
  :: else
  fi
}
active proctype Player() {
  byte row, column;
  do
  :: presses == PRESSES -> break
  :: atomic {
       presses < PRESSES;
       select (row : 0 .. 4); select (column : 0 .. 4);
       d_step {
         flip(row, column); flip(row - 1, column); flip(row + 1, column); flip(row, column - 1); flip(row, column + 1);
         presses++;
         assert(markedLit % 2 == 0);
         row = 0; column = 0
       }
     }
  od
}
