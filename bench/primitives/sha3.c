// SHA3-256 of FIPS 202, in the compact style: loops over a 5 by 5 state, constants that are computed on the way, and a
// union that shows the lanes as bytes. The union needs a little-endian machine.
#include <stddef.h>
#include <stdint.h>

#ifndef LENGTH
#define LENGTH 256
#endif

#define RATE 136

typedef struct {
  union {
    uint64_t lanes[5][5];
    uint8_t bytes[200];
  } state;
  size_t position;
} sponge;

static uint64_t rotate(uint64_t lane, unsigned count) { return lane << count | lane >> (-count & 63); }

static void keccak_f1600(uint64_t a[5][5]) {
  uint8_t lfsr = 1;
  for (int round = 0; round < 24; round++) {
    uint64_t c[5];

    // Theta
    for (int x = 0; x < 5; x++) c[x] = a[0][x] ^ a[1][x] ^ a[2][x] ^ a[3][x] ^ a[4][x];
    for (int x = 0; x < 5; x++) {
      uint64_t d = c[(x + 4) % 5] ^ rotate(c[(x + 1) % 5], 1);
      for (int y = 0; y < 5; y++) a[y][x] ^= d;
    }

    // Rho and pi
    uint64_t moving = a[0][1];
    for (unsigned t = 0, x = 1, y = 0; t < 24; t++) {
      unsigned next = (2 * x + 3 * y) % 5;
      x = y;
      y = next;
      uint64_t displaced = a[y][x];
      a[y][x] = rotate(moving, (t + 1) * (t + 2) / 2 % 64);
      moving = displaced;
    }

    // Chi
    for (int y = 0; y < 5; y++) {
      for (int x = 0; x < 5; x++) c[x] = a[y][x];
      for (int x = 0; x < 5; x++) a[y][x] = c[x] ^ (~c[(x + 1) % 5] & c[(x + 2) % 5]);
    }

    // Iota
    for (int j = 0; j < 7; j++) {
      if (lfsr & 1) a[0][0] ^= (uint64_t)1 << ((1 << j) - 1);
      lfsr = (uint8_t)(lfsr & 0x80 ? lfsr << 1 ^ 0x71 : lfsr << 1);
    }
  }
}

static void absorb(sponge *s, const uint8_t *data, size_t length) {
  while (length-- > 0) {
    s->state.bytes[s->position++] ^= *data++;
    if (s->position == RATE) {
      keccak_f1600(s->state.lanes);
      s->position = 0;
    }
  }
}

// twinrun: property ct; high message[LENGTH], digest[32]; length = LENGTH
void sha3_256(uint8_t *digest, const uint8_t *message, size_t length) {
  sponge s = { 0 };
  absorb(&s, message, length);
  s.state.bytes[s.position] ^= 0x06;
  s.state.bytes[RATE - 1] ^= 0x80;
  keccak_f1600(s.state.lanes);
#ifdef LEAK_BRANCH
  if (s.state.bytes[31] & 1) s.state.bytes[0]++;
#endif
#ifdef LEAK_INDEX
  s.state.bytes[0] ^= s.state.bytes[s.state.bytes[31] & 127];
#endif
#ifdef LEAK_DIVISION
  s.state.lanes[0][3] /= 3329;
#endif
  for (int i = 0; i < 32; i++) digest[i] = s.state.bytes[i];
}
