// Gives the macros of a generated function their meaning under gcc, and runs the function on every input.
#define WATCHED
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define APART __attribute__((noipa, no_sanitize_address))

static uint64_t trace;
static int choices, undefined;
static sigjmp_buf stopped;

APART static uint64_t see(uint64_t value) {
  trace = (trace ^ trace >> 29) * 0x9e3779b97f4a7c15 + value + 1;
  return value;
}

APART static void stop(void *place) {
  undefined = 1;
  see((uint64_t)place);
  siglongjmp(stopped, 1);
}

/** Gives each common result in turn. glibc's memcmp has others, which depend on where in a page the bytes lie. */
APART static int compare_bytes(const void *first, const void *second, int count) {
  const uint8_t *one = (uint8_t *)see((uint64_t)first), *other = (uint8_t *)see((uint64_t)second);
  for (int at = 0; at < count; at++) {
    int difference = one[at] - other[at];
    if (see(difference != 0)) return choices & 1 ? (difference > 0) - (difference < 0) : difference;
  }
  return 0;
}

APART static void copy_members(void *to, const void *from, const char *copied) {
  for (int at = 0; copied[at]; at++)
    if (copied[at] == 'x') ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
}

#define BRANCH(condition) ((int)see(!!(condition)))
#define SEEN(value) ((__typeof__((value) + 0))see((uint64_t)(value)))
#define AT(place) (*SEEN(&(place)))
#define HANG siglongjmp(stopped, 1)
#define COMPARE compare_bytes
// Marks what no sanitizer sees: a write to a constant on the stack, or a use of a variable whose storage is in use again.
#define UNDEFINED stop((void *)__LINE__)

// Optimised code treats padding as gcc likes. The other builds also try an assignment that leaves padding as it was.
#ifdef __OPTIMIZE__
#define ASSIGN(to, from, choice, copied) to = from
#else
#define ASSIGN(to, from, choice, copied) \
  do { \
    if (choices >> choice & 1) { \
      __auto_type source = from; \
      copy_members(&to, &source, copied); \
    } else to = from; \
  } while (0)
#endif

// A heap whose addresses follow from the order of the calls, and whose fresh bytes depend on the secret. It never fails.
#include <sanitizer/asan_interface.h>
enum { BLOCKS = 256, BLOCK_BYTES = 64 };
static _Alignas(BLOCK_BYTES) uint8_t heap[BLOCKS][BLOCK_BYTES];
static struct { size_t size; int is_live; } blocks[BLOCKS];
static int block_count, heap_secret;

APART static int is_freed(uintptr_t address) {
  size_t at = (address - (uintptr_t)heap + BLOCK_BYTES / 4) / BLOCK_BYTES;
  return at < BLOCKS && !blocks[at].is_live;
}

APART static void *take_block(size_t size, int is_cleared) {
  int at = ++block_count;
  blocks[at].size = see(size), blocks[at].is_live = 1;
  ASAN_POISON_MEMORY_REGION(heap[at] - BLOCK_BYTES / 4, BLOCK_BYTES);
  ASAN_UNPOISON_MEMORY_REGION(heap[at], size);
  for (size_t byte = 0; byte < size; byte++) ((volatile uint8_t *)heap[at])[byte] = is_cleared ? 0 : heap_secret * 37;
  return heap[at];
}

APART static void give_block(void *block) {
  size_t offset = see((uintptr_t)block) - (uintptr_t)heap;
  if (!block) return;
  if (offset >= sizeof heap || offset % BLOCK_BYTES || is_freed((uintptr_t)block)) stop(__builtin_return_address(0));
  blocks[offset / BLOCK_BYTES].is_live = 0;
  ASAN_POISON_MEMORY_REGION(block, BLOCK_BYTES / 2);
}

APART static void *move_block(uint8_t *old, size_t size) {
  volatile uint8_t *block = take_block(size, 0);
  for (size_t at = 0; at < size && at < blocks[(old - *heap) / BLOCK_BYTES].size; at++) block[at] = old[at];
  give_block(old);
  return (void *)block;
}

// These take the place of the sanitizers' reports, which are slow and end the process. A run goes on past a read
// outside its object, and stops at anything else.
#ifdef __SANITIZE_ADDRESS__
APART const char *__asan_default_options(void) { return "detect_leaks=0:detect_stack_use_after_return=0"; }

APART static void bad_read(uintptr_t address, void *place) {
  const uint8_t out_of_scope = 0xf8;
  size_t scale, offset;
  __asan_get_shadow_mapping(&scale, &offset);
  undefined = 1;
  if (*(uint8_t *)((address >> scale) + offset) == out_of_scope || is_freed(address)) stop(place);
}

#define REPORTS(size) \
  APART void __asan_report_load##size##_noabort(void *at) { bad_read((uintptr_t)at, __builtin_return_address(0)); } \
  APART void __asan_report_store##size##_noabort(void *at) { stop(__builtin_return_address(0)); }
REPORTS(1) REPORTS(2) REPORTS(4) REPORTS(8)
APART void __ubsan_handle_shift_out_of_bounds(void *data, void *value, void *count) { stop(data); }

static void copy_bytes(void *to, const void *from, size_t count) {
  for (size_t at = 0; at < count; at++) ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
}
static void set_bytes(void *to, int value, size_t count) {
  for (size_t at = 0; at < count; at++) ((uint8_t *)to)[at] = value;
}
#define memcpy copy_bytes
#define memset set_bytes
#endif

/** Leaves bytes that depend on the secret where the next call will have its variables. */
APART static void fill_stack(int secret) {
  volatile uint64_t stack[512];
  for (int at = 0; at < 512; at++) stack[at] = (secret * 0x9e3779b97f4a7c15) ^ (secret * 0x0101010101010101);
}

static void on_write_to_constant(int signal) { stop(0); }

enum { RUNS = 128, OUTPUTS = 6, TERMINATION = OUTPUTS, TIMING, UNDEFINED_BEHAVIOUR, FINDINGS };
struct run { int l, released, finishes; uint64_t trace; uint8_t outputs[OUTPUTS][16]; };
struct subject {
  int (*function)(uint8_t h, uint8_t l, void *io, uint8_t *out, void *reply);
  int (*release)(uint8_t h, uint8_t l, void *io);
  size_t reply_size;
  int open_choices;
};
extern uint8_t status;

/** `io` holds a code, the key and a list of two. */
APART static void run_once(const struct subject *subject, int number, struct run *run) {
  static uint8_t *io, *out, *reply;
  if (!io) io = malloc(4), out = malloc(4), reply = malloc(subject->reply_size);
  int h = number & 7, l = number >> 5;
  io[1] = number >> 3 & 3;
  *run = (struct run){ l, subject->release(h, l, io) };
  trace = block_count = 0;
  heap_secret = number & 31;
  if (!sigsetjmp(stopped, 0)) {
    fill_stack(number & 31);
    int result = subject->function(h, l, io, out, reply);
    const void *places[OUTPUTS] = { &result, out, io, io + 2, &status, reply };
    const size_t sizes[OUTPUTS] = { 4, 4, 1, 2, 1, subject->reply_size };
    for (int at = 0; at < OUTPUTS; at++) __builtin_memcpy(run->outputs[at], places[at], sizes[at]);
    run->finishes = 1;
  }
  run->trace = trace;
}

/** Marks what differs between two alike runs. */
APART static void compare_runs(const struct run *runs, char *found) {
  for (const struct run *one = runs; one < runs + RUNS; one++) {
    const struct run *other = runs;
    while (other->l != one->l || other->released != one->released) other++;
    found[TERMINATION] |= one->finishes != other->finishes;
    found[TIMING] |= one->trace != other->trace;
    if (!one->finishes) continue;
    while (other->l != one->l || other->released != one->released || !other->finishes) other++;
    for (int at = 0; at < OUTPUTS; at++) found[at] |= memcmp(one->outputs[at], other->outputs[at], 16) != 0;
  }
}

/** Prints a digit for each finding, or "crashed". It forks, since a stray write may wreck the process. */
APART static void observe(const struct subject *subject) {
  static struct run runs[RUNS];
  int outcome;
  if (fork()) {
    wait(&outcome);
    if (outcome) dprintf(1, "crashed\n");
    return;
  }
  char found[FINDINGS + 1] = "000000000";
  sigaction(SIGSEGV, &(struct sigaction){ .sa_handler = on_write_to_constant, .sa_flags = SA_NODEFER }, 0);
  alarm(20);
  for (choices = 0; choices <= subject->open_choices; choices++) {
    if (choices & ~subject->open_choices) continue;
    for (int number = 0; number < RUNS; number++) run_once(subject, number, runs + number);
    compare_runs(runs, found);
  }
  found[UNDEFINED_BEHAVIOUR] |= undefined;
  dprintf(1, "%s\n", found);
  _exit(0);
}

#define malloc(size) take_block(size, 0)
#define calloc(count, each) take_block((count) * (each), 1)
#define realloc move_block
#define free give_block
