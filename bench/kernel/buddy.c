// The same algorithms, call for call, as in workloads.ts. Usage: buddy WORKLOAD SIZE NODES CACHE_RATIO
#include <bdd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static BDD result, counted;
static int iterations;

static void assign(BDD *target, BDD value) {
  bdd_addref(value);
  bdd_delref(*target);
  *target = value;
}

static void queens(int n) {
  BDD board = bddtrue, part = bddfalse;
  bdd_setvarnum(n * n);
  for (int row = 0; row < n; row++) {
    assign(&part, bddfalse);
    for (int column = 0; column < n; column++) assign(&part, bdd_or(part, bdd_ithvar(row * n + column)));
    assign(&board, bdd_and(board, part));
  }
  counted = bddtrue;
  for (int square = 0; square < n * n; square++) {
    assign(&part, bddtrue);
    for (int other = n * n - 1; other >= 0; other--) {
      int down = abs(other / n - square / n), across = abs(other % n - square % n);
      if (other != square && (down == 0 || across == 0 || down == across)) {
        assign(&part, bdd_and(part, bdd_nithvar(other)));
      }
    }
    assign(&part, bdd_or(bdd_nithvar(square), part));
    assign(&board, bdd_and(board, part));
  }
  for (int square = n * n - 1; square >= 0; square--) assign(&counted, bdd_and(bdd_ithvar(square), counted));
  result = board;
}

static BDD now(int bit) { return bdd_ithvar(2 * bit); }

static void reach(BDD start, BDD relation) {
  BDD reached = start, previous = bddfalse, image = bddfalse;
  bddPair *back = bdd_newpair();
  counted = bddtrue;
  for (int bit = bdd_varnum() / 2 - 1; bit >= 0; bit--) {
    assign(&counted, bdd_and(now(bit), counted));
    bdd_setpair(back, 2 * bit + 1, 2 * bit);
  }
  for (; reached != previous; iterations++) {
    assign(&previous, reached);
    assign(&image, bdd_appex(reached, relation, bddop_and, counted));
    assign(&image, bdd_replace(image, back));
    assign(&reached, bdd_or(reached, image));
  }
  result = reached;
}

// Adds to `relation` a step that needs `guard`, and gives each bit its value in `next`.
static void add_step(BDD *relation, BDD guard, const BDD *next) {
  BDD step = bddtrue, same = bddtrue;
  bdd_addref(guard);
  for (int bit = bdd_varnum() / 2 - 1; bit >= 0; bit--) {
    assign(&same, bdd_biimp(bdd_ithvar(2 * bit + 1), next[bit]));
    assign(&step, bdd_and(same, step));
  }
  assign(&step, bdd_and(guard, step));
  assign(relation, bdd_or(*relation, step));
  bdd_delref(guard);
  bdd_delref(same);
  bdd_delref(step);
}

static void add_move(BDD *relation, BDD guard, int raised, int also_raised, int lowered) {
  int bits = bdd_varnum() / 2;
  BDD next[bits];
  for (int bit = 0; bit < bits; bit++) {
    next[bit] = bit == raised || bit == also_raised ? bddtrue : bit == lowered ? bddfalse : now(bit);
  }
  add_step(relation, guard, next);
}

static void scheduler(int n) {
  BDD relation = bddfalse, start = bddtrue;
  bdd_setvarnum(6 * n);
  for (int cycler = 0; cycler < n; cycler++) {
    int offered = 3 * cycler, running = offered + 1, holding = offered + 2;
    add_move(&relation, bdd_and(now(offered), bdd_nithvar(2 * running)), running, holding, offered);
    add_move(&relation, now(holding), 3 * ((cycler + 1) % n), -1, holding);
    add_move(&relation, now(running), -1, -1, running);
  }
  for (int bit = 3 * n - 1; bit >= 0; bit--) assign(&start, bdd_and(bit == 0 ? now(bit) : bdd_nithvar(2 * bit), start));
  reach(start, relation);
}

static void swaps(int n) {
  BDD relation = bddfalse, start = bddtrue, next[4 * n];
  bdd_setvarnum(8 * n);
  for (int left = 0; left + 1 < n; left++) {
    for (int bit = 0; bit < 4 * n; bit++) {
      next[bit] = now(bit / 4 == left ? bit + 4 : bit / 4 == left + 1 ? bit - 4 : bit);
    }
    add_step(&relation, bddtrue, next);
  }
  for (int bit = 4 * n - 1; bit >= 0; bit--) {
    assign(&start, bdd_and((bit / 4) >> (bit % 4) & 1 ? now(bit) : bdd_nithvar(2 * bit), start));
  }
  reach(start, relation);
}

int main(int argc, char **argv) {
  void (*workload)(int) = NULL;
  if (argc == 5 && strcmp(argv[1], "queens") == 0) workload = queens;
  if (argc == 5 && strcmp(argv[1], "scheduler") == 0) workload = scheduler;
  if (argc == 5 && strcmp(argv[1], "swaps") == 0) workload = swaps;
  if (workload == NULL) {
    fputs("usage: buddy queens|scheduler|swaps SIZE NODES CACHE_RATIO\n", stderr);
    return 2;
  }
  int nodes = atoi(argv[3]), ratio = atoi(argv[4]);
  if (bdd_init(nodes, nodes / ratio) < 0) return 1;
  bdd_setcacheratio(ratio);
  bdd_setmaxincrease(1 << 24);
  bdd_gbc_hook(NULL);

  clock_t start = clock();
  workload(atoi(argv[2]));
  double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  printf("{\"seconds\":%f,\"kilobytes\":%ld,\"assignments\":\"%.0f\",\"iterations\":%d}\n", seconds, usage.ru_maxrss,
         bdd_satcountset(result, counted), iterations);
  return 0;
}
