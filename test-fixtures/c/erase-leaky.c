// expect: insecure
// An error path returns with the shared secret still in a stack buffer.
#include <stdint.h>
#include <string.h>
static void wipe(void *p, size_t n) {
  volatile uint8_t *b = p;
  while (n--) *b++ = 0;
}

// twinrun: high private_key[32], slot[32]; low peer[32], slot_free, return; erase
int agree(const uint8_t *private_key, const uint8_t *peer, int slot_free, uint8_t *slot) {
  uint8_t shared[32];
  int status = -1;
  for (int i = 0; i < 32; i++) shared[i] = private_key[i] ^ peer[i];
  if (!slot_free) return status; // here
  memcpy(slot, shared, sizeof shared);
  status = 0;
  wipe(shared, sizeof shared);
  return status;
}
