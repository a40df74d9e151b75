// The AEAD of RFC 8439. ChaCha20 is written with macros, and Poly1305 with five limbs of 26 bits in a context.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef LENGTH
#define LENGTH 256
#endif
#ifndef HEADER_LENGTH
#define HEADER_LENGTH 12
#endif
#ifndef ROUNDS
#define ROUNDS 20
#endif

#define ROTL32(v, n) (((v) << (n)) | ((v) >> (32 - (n))))
#define QUARTER_ROUND(a, b, c, d) \
  do { \
    a += b; d ^= a; d = ROTL32(d, 16); \
    c += d; b ^= c; b = ROTL32(b, 12); \
    a += b; d ^= a; d = ROTL32(d, 8); \
    c += d; b ^= c; b = ROTL32(b, 7); \
  } while (0)

static inline uint32_t load32_le(const uint8_t *p) {
  return (uint32_t)p[0] | (uint32_t)p[1] << 8 | (uint32_t)p[2] << 16 | (uint32_t)p[3] << 24;
}

static inline void store32_le(uint8_t *p, uint32_t v) {
  p[0] = (uint8_t)v;
  p[1] = (uint8_t)(v >> 8);
  p[2] = (uint8_t)(v >> 16);
  p[3] = (uint8_t)(v >> 24);
}

static void wipe(void *secret, size_t size) {
  volatile uint8_t *p = secret;
  while (size--) *p++ = 0;
}

static void chacha20_block(uint8_t out[64], const uint8_t key[32], uint32_t counter, const uint8_t nonce[12]) {
  static const char sigma[] = "expand 32-byte k";
  uint32_t input[16], x[16];
  for (int i = 0; i < 4; i++) input[i] = load32_le((const uint8_t *)sigma + 4 * i);
  for (int i = 0; i < 8; i++) input[4 + i] = load32_le(key + 4 * i);
  input[12] = counter;
  for (int i = 0; i < 3; i++) input[13 + i] = load32_le(nonce + 4 * i);

  memcpy(x, input, sizeof x);
  for (int round = 0; round < ROUNDS; round += 2) {
    QUARTER_ROUND(x[0], x[4], x[8], x[12]);
    QUARTER_ROUND(x[1], x[5], x[9], x[13]);
    QUARTER_ROUND(x[2], x[6], x[10], x[14]);
    QUARTER_ROUND(x[3], x[7], x[11], x[15]);
    QUARTER_ROUND(x[0], x[5], x[10], x[15]);
    QUARTER_ROUND(x[1], x[6], x[11], x[12]);
    QUARTER_ROUND(x[2], x[7], x[8], x[13]);
    QUARTER_ROUND(x[3], x[4], x[9], x[14]);
#ifdef LEAK_INDEX
    if (counter == LENGTH / 64 && round == ROUNDS - 2) x[0] ^= input[x[9] & 15];
#endif
  }
  for (int i = 0; i < 16; i++) store32_le(out + 4 * i, x[i] + input[i]);
  wipe(x, sizeof x);
}

static void chacha20_xor(uint8_t *out, const uint8_t *in, size_t length, const uint8_t *key, const uint8_t *nonce) {
  uint8_t stream[64];
  for (uint32_t counter = 1; length > 0; counter++) {
    size_t take = length < sizeof stream ? length : sizeof stream;
    chacha20_block(stream, key, counter, nonce);
    for (size_t i = 0; i < take; i++) out[i] = in[i] ^ stream[i];
    in += take;
    out += take;
    length -= take;
  }
  wipe(stream, sizeof stream);
}

#define LIMB 0x3ffffff

typedef struct {
  uint32_t r[5], h[5], s[4];
} poly1305_state;

static void split(uint32_t limbs[5], const uint8_t bytes[16]) {
  limbs[0] = load32_le(bytes) & LIMB;
  limbs[1] = load32_le(bytes + 3) >> 2 & LIMB;
  limbs[2] = load32_le(bytes + 6) >> 4 & LIMB;
  limbs[3] = load32_le(bytes + 9) >> 6;
  limbs[4] = load32_le(bytes + 12) >> 8;
}

static void poly1305_init(poly1305_state *st, const uint8_t key[32]) {
  uint8_t r[16];
  memcpy(r, key, 16);
  for (int i = 3; i < 16; i += 4) r[i] &= 15;
  for (int i = 4; i < 16; i += 4) r[i] &= 252;
  split(st->r, r);
  memset(st->h, 0, sizeof st->h);
  for (int i = 0; i < 4; i++) st->s[i] = load32_le(key + 16 + 4 * i);
}

static void poly1305_block(poly1305_state *st, const uint8_t block[16]) {
  uint32_t m[5];
  split(m, block);
  const uint64_t r0 = st->r[0], r1 = st->r[1], r2 = st->r[2], r3 = st->r[3], r4 = st->r[4];
  const uint64_t h0 = st->h[0] + m[0], h1 = st->h[1] + m[1], h2 = st->h[2] + m[2], h3 = st->h[3] + m[3];
  const uint64_t h4 = st->h[4] + (m[4] | 1u << 24);

  // 2^130 is 5 modulo the prime.
  uint64_t d0 = h0 * r0 + 5 * (h1 * r4 + h2 * r3 + h3 * r2 + h4 * r1);
  uint64_t d1 = h0 * r1 + h1 * r0 + 5 * (h2 * r4 + h3 * r3 + h4 * r2) + (d0 >> 26);
  uint64_t d2 = h0 * r2 + h1 * r1 + h2 * r0 + 5 * (h3 * r4 + h4 * r3) + (d1 >> 26);
  uint64_t d3 = h0 * r3 + h1 * r2 + h2 * r1 + h3 * r0 + 5 * h4 * r4 + (d2 >> 26);
  uint64_t d4 = h0 * r4 + h1 * r3 + h2 * r2 + h3 * r1 + h4 * r0 + (d3 >> 26);
  d0 = (d0 & LIMB) + 5 * (d4 >> 26);

  st->h[0] = d0 & LIMB;
  st->h[1] = (uint32_t)((d1 & LIMB) + (d0 >> 26));
  st->h[2] = d2 & LIMB;
  st->h[3] = d3 & LIMB;
  st->h[4] = d4 & LIMB;
}

/** The AEAD fills the last block with zeros. */
static void poly1305_padded(poly1305_state *st, const uint8_t *data, size_t length) {
  for (; length >= 16; data += 16, length -= 16) poly1305_block(st, data);
  if (length > 0) {
    uint8_t last[16] = { 0 };
    memcpy(last, data, length);
    poly1305_block(st, last);
  }
}

static void poly1305_finish(poly1305_state *st, uint8_t tag[16]) {
  uint32_t *h = st->h;
  // Adding 5 carries out of bit 130 exactly if h is at least the prime.
  uint32_t over = 5;
  for (int i = 0; i < 5; i++) over = (over + h[i]) >> 26;
#ifdef LEAK_BRANCH
  if (h[2] & 1) over = 0;
#endif
#ifdef LEAK_DIVISION
  h[4] %= 3329;
#endif
  uint64_t sum = 5 * over + h[0];
  for (int i = 0; i < 4; i++) {
    sum += ((uint64_t)h[i + 1] << (26 - 6 * i)) + st->s[i];
    store32_le(tag + 4 * i, (uint32_t)sum);
    sum >>= 32;
  }
  wipe(st, sizeof *st);
}

// twinrun: property ct; high key[32], message[LENGTH], sealed[LENGTH + 16]; low nonce[12], header[HEADER_LENGTH];
//   length = LENGTH; header_length = HEADER_LENGTH
void aead_seal(uint8_t *sealed, const uint8_t *message, size_t length, const uint8_t *header, size_t header_length,
               const uint8_t *key, const uint8_t *nonce) {
  poly1305_state mac;
  uint8_t block[64];
  chacha20_block(block, key, 0, nonce);
  poly1305_init(&mac, block);
  chacha20_xor(sealed, message, length, key, nonce);
  poly1305_padded(&mac, header, header_length);
  poly1305_padded(&mac, sealed, length);
  for (int i = 0; i < 8; i++) {
    block[i] = (uint8_t)((uint64_t)header_length >> 8 * i);
    block[8 + i] = (uint8_t)((uint64_t)length >> 8 * i);
  }
  poly1305_block(&mac, block);
  poly1305_finish(&mac, sealed + length);
  wipe(block, sizeof block);
}
