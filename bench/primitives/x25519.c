// X25519 of RFC 7748: the Montgomery ladder, over field elements of ten signed limbs that have 26 and 25 bits in turn.
#include <stdint.h>
#include <string.h>

// More steps go round the scalar again, which serves only to make the run longer.
#ifndef LADDER_STEPS
#define LADDER_STEPS 255
#endif

typedef int32_t fe[10];

#define WIDTH(limb) (26 - ((limb) & 1))
#define MASK(limb) ((1 << WIDTH(limb)) - 1)

static void fe_set(fe h, int32_t small) {
  memset(h, 0, sizeof(fe));
  h[0] = small;
}

static void fe_copy(fe h, const fe f) { memcpy(h, f, sizeof(fe)); }

static void fe_add(fe h, const fe f, const fe g) {
  for (int i = 0; i < 10; i++) h[i] = f[i] + g[i];
}

static void fe_sub(fe h, const fe f, const fe g) {
  for (int i = 0; i < 10; i++) h[i] = f[i] - g[i];
}

static void fe_cswap(fe f, fe g, int32_t swap) {
  for (int i = 0; i < 10; i++) {
    int32_t x = -swap & (f[i] ^ g[i]);
    f[i] ^= x;
    g[i] ^= x;
  }
}

/** 2^255 is 19 modulo the prime. */
static void fe_carry(fe h, const int64_t t[10]) {
  int64_t carry = 0;
  for (int i = 0; i < 10; i++) {
    carry += t[i];
    h[i] = (int32_t)(carry & MASK(i));
    carry >>= WIDTH(i);
  }
  carry = h[0] + 19 * carry;
  h[0] = (int32_t)(carry & MASK(0));
  h[1] += (int32_t)(carry >> 26);
}

static void fe_mul(fe h, const fe f, const fe g) {
  int64_t t[19] = { 0 };
  for (int i = 0; i < 10; i++) {
    // Two odd limbs each start half a bit late.
    int64_t even = f[i], odd = even * (1 + (i & 1));
    for (int j = 0; j < 10; j += 2) {
      t[i + j] += even * g[j];
      t[i + j + 1] += odd * g[j + 1];
    }
  }
  for (int i = 0; i < 9; i++) t[i] += 19 * t[i + 10];
  fe_carry(h, t);
}

static void fe_square(fe h, const fe f) { fe_mul(h, f, f); }

static void fe_scale(fe h, const fe f, int32_t factor) {
  int64_t t[10];
  for (int i = 0; i < 10; i++) t[i] = (int64_t)f[i] * factor;
  fe_carry(h, t);
}

/** Raises to the power 2^255 - 21, whose only zero bits are 2 and 4. */
static void fe_invert(fe h, const fe f) {
  fe power;
  fe_copy(power, f);
  for (int bit = 253; bit >= 0; bit--) {
    fe_square(power, power);
    if (bit != 2 && bit != 4) fe_mul(power, power, f);
  }
  fe_copy(h, power);
}

static void fe_from_bytes(fe h, const uint8_t s[32]) {
  uint64_t window = 0;
  int held = 0;
  for (int i = 0; i < 10; i++) {
    for (; held < WIDTH(i); held += 8) window |= (uint64_t)*s++ << held;
    h[i] = (int32_t)(window & MASK(i));
    window >>= WIDTH(i);
    held -= WIDTH(i);
  }
}

static void fe_to_bytes(uint8_t s[32], const fe f) {
  // Adding 19 carries out of bit 255 exactly if f is at least the prime.
  int32_t carry = 19;
  for (int i = 0; i < 10; i++) carry = (carry + f[i]) >> WIDTH(i);
  carry *= 19;

  uint64_t window = 0;
  int held = 0;
  for (int i = 0; i < 10; i++) {
    carry += f[i];
    window |= (uint64_t)(carry & MASK(i)) << held;
    carry >>= WIDTH(i);
    for (held += WIDTH(i); held >= 8; held -= 8, window >>= 8) *s++ = (uint8_t)window;
  }
  *s = (uint8_t)window;
}

// twinrun: property ct; high scalar[32], shared[32]; low point[32]
void x25519(uint8_t shared[32], const uint8_t scalar[32], const uint8_t point[32]) {
  uint8_t k[32];
  fe x1, x2, z2, x3, z3, a, aa, b, bb, c, d, e;
  int32_t swap = 0;

  memcpy(k, scalar, 32);
  k[0] &= 248;
  k[31] = (k[31] & 127) | 64;
  fe_from_bytes(x1, point);
  fe_set(x2, 1);
  fe_set(z2, 0);
  fe_copy(x3, x1);
  fe_set(z3, 1);

  for (int t = LADDER_STEPS - 1; t >= 0; t--) {
    int32_t bit = k[t >> 3 & 31] >> (t & 7) & 1;
    swap ^= bit;
    fe_cswap(x2, x3, swap);
    fe_cswap(z2, z3, swap);
    swap = bit;

    fe_add(a, x2, z2);
    fe_sub(b, x2, z2);
    fe_add(c, x3, z3);
    fe_sub(d, x3, z3);
    fe_square(aa, a);
    fe_square(bb, b);
    fe_sub(e, aa, bb);
    fe_mul(d, d, a);
    fe_mul(c, c, b);
    fe_add(x3, d, c);
    fe_square(x3, x3);
    fe_sub(z3, d, c);
    fe_square(z3, z3);
    fe_mul(z3, z3, x1);
    fe_mul(x2, aa, bb);
    fe_scale(z2, e, 121665);
    fe_add(z2, z2, aa);
    fe_mul(z2, z2, e);
#ifdef LEAK_BRANCH
    if (t == 0 && x2[4] & 1) swap = 0;
#endif
#ifdef LEAK_INDEX
    if (t == 0) x2[0] ^= k[z2[4] & 31];
#endif
  }
  fe_cswap(x2, x3, swap);
  fe_cswap(z2, z3, swap);

  fe_invert(z2, z2);
  fe_mul(x2, x2, z2);
#ifdef LEAK_DIVISION
  x2[9] %= 3329;
#endif
  fe_to_bytes(shared, x2);
}
