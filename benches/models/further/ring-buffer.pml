/* cc: -DSAFETY -DNOFAIR   pan: -m910000 -w22 */
#define ITEMS 150000
#define SLOTS 3
int ring[SLOTS], added, taken;
active proctype Producer() {
  int item;
end: do
  :: item < ITEMS && item - taken < SLOTS;
     ring[item % SLOTS] = item;
     d_step { item++; added = item }
  od
}
active proctype Consumer() {
  int wanted;
end: do
  :: wanted < ITEMS && added > wanted;
     assert(ring[wanted % SLOTS] == wanted);
     d_step { wanted++; taken = wanted }
  od
}
