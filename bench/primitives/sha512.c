// SHA-512 of FIPS 180-4, with a streaming context: init, update and final.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef LENGTH
#define LENGTH 256
#endif

#define BLOCK_BYTES 128

struct sha512_context {
  uint64_t state[8];
  uint64_t total;
  unsigned char buffer[BLOCK_BYTES];
  unsigned int filled;
};

static const uint64_t IV[8] = {
  0x6a09e667f3bcc908ULL, 0xbb67ae8584caa73bULL, 0x3c6ef372fe94f82bULL, 0xa54ff53a5f1d36f1ULL,
  0x510e527fade682d1ULL, 0x9b05688c2b3e6c1fULL, 0x1f83d9abfb41bd6bULL, 0x5be0cd19137e2179ULL,
};

static const uint64_t K[80] = {
  0x428a2f98d728ae22ULL, 0x7137449123ef65cdULL, 0xb5c0fbcfec4d3b2fULL, 0xe9b5dba58189dbbcULL,
  0x3956c25bf348b538ULL, 0x59f111f1b605d019ULL, 0x923f82a4af194f9bULL, 0xab1c5ed5da6d8118ULL,
  0xd807aa98a3030242ULL, 0x12835b0145706fbeULL, 0x243185be4ee4b28cULL, 0x550c7dc3d5ffb4e2ULL,
  0x72be5d74f27b896fULL, 0x80deb1fe3b1696b1ULL, 0x9bdc06a725c71235ULL, 0xc19bf174cf692694ULL,
  0xe49b69c19ef14ad2ULL, 0xefbe4786384f25e3ULL, 0x0fc19dc68b8cd5b5ULL, 0x240ca1cc77ac9c65ULL,
  0x2de92c6f592b0275ULL, 0x4a7484aa6ea6e483ULL, 0x5cb0a9dcbd41fbd4ULL, 0x76f988da831153b5ULL,
  0x983e5152ee66dfabULL, 0xa831c66d2db43210ULL, 0xb00327c898fb213fULL, 0xbf597fc7beef0ee4ULL,
  0xc6e00bf33da88fc2ULL, 0xd5a79147930aa725ULL, 0x06ca6351e003826fULL, 0x142929670a0e6e70ULL,
  0x27b70a8546d22ffcULL, 0x2e1b21385c26c926ULL, 0x4d2c6dfc5ac42aedULL, 0x53380d139d95b3dfULL,
  0x650a73548baf63deULL, 0x766a0abb3c77b2a8ULL, 0x81c2c92e47edaee6ULL, 0x92722c851482353bULL,
  0xa2bfe8a14cf10364ULL, 0xa81a664bbc423001ULL, 0xc24b8b70d0f89791ULL, 0xc76c51a30654be30ULL,
  0xd192e819d6ef5218ULL, 0xd69906245565a910ULL, 0xf40e35855771202aULL, 0x106aa07032bbd1b8ULL,
  0x19a4c116b8d2d0c8ULL, 0x1e376c085141ab53ULL, 0x2748774cdf8eeb99ULL, 0x34b0bcb5e19b48a8ULL,
  0x391c0cb3c5c95a63ULL, 0x4ed8aa4ae3418acbULL, 0x5b9cca4f7763e373ULL, 0x682e6ff3d6b2b8a3ULL,
  0x748f82ee5defb2fcULL, 0x78a5636f43172f60ULL, 0x84c87814a1f0ab72ULL, 0x8cc702081a6439ecULL,
  0x90befffa23631e28ULL, 0xa4506cebde82bde9ULL, 0xbef9a3f7b2c67915ULL, 0xc67178f2e372532bULL,
  0xca273eceea26619cULL, 0xd186b8c721c0c207ULL, 0xeada7dd6cde0eb1eULL, 0xf57d4f7fee6ed178ULL,
  0x06f067aa72176fbaULL, 0x0a637dc5a2c898a6ULL, 0x113f9804bef90daeULL, 0x1b710b35131c471bULL,
  0x28db77f523047d84ULL, 0x32caab7b40c72493ULL, 0x3c9ebe0a15c9bebcULL, 0x431d67c49c100d4cULL,
  0x4cc5d4becb3e42b6ULL, 0x597f299cfc657e2aULL, 0x5fcb6fab3ad6faecULL, 0x6c44198c4a475817ULL,
};

#define ROTR(x, n) (((x) >> (n)) | ((x) << (64 - (n))))
#define Ch(x, y, z) (((x) & (y)) ^ (~(x) & (z)))
#define Maj(x, y, z) (((x) & (y)) ^ ((x) & (z)) ^ ((y) & (z)))
#define Sigma0(x) (ROTR(x, 28) ^ ROTR(x, 34) ^ ROTR(x, 39))
#define Sigma1(x) (ROTR(x, 14) ^ ROTR(x, 18) ^ ROTR(x, 41))
#define sigma0(x) (ROTR(x, 1) ^ ROTR(x, 8) ^ ((x) >> 7))
#define sigma1(x) (ROTR(x, 19) ^ ROTR(x, 61) ^ ((x) >> 6))

static uint64_t get_be64(const unsigned char *p) {
  uint64_t v = 0;
  int i;
  for (i = 0; i < 8; i++) v = v << 8 | p[i];
  return v;
}

static void put_be64(unsigned char *p, uint64_t v) {
  int i;
  for (i = 7; i >= 0; i--, v >>= 8) p[i] = (unsigned char)v;
}

static void sha512_compress(struct sha512_context *ctx, const unsigned char *block) {
  uint64_t W[80], t1, t2;
  uint64_t a = ctx->state[0], b = ctx->state[1], c = ctx->state[2], d = ctx->state[3];
  uint64_t e = ctx->state[4], f = ctx->state[5], g = ctx->state[6], h = ctx->state[7];
  int t;

  for (t = 0; t < 16; t++) W[t] = get_be64(block + 8 * t);
  for (; t < 80; t++) W[t] = sigma1(W[t - 2]) + W[t - 7] + sigma0(W[t - 15]) + W[t - 16];

  for (t = 0; t < 80; t++) {
    t1 = h + Sigma1(e) + Ch(e, f, g) + K[t] + W[t];
    t2 = Sigma0(a) + Maj(a, b, c);
#ifdef LEAK_BRANCH
    if (ctx->total > LENGTH && t == 79 && t1 + t2 < t1) t2++;
#endif
#ifdef LEAK_INDEX
    if (ctx->total > LENGTH && t == 79) t2 ^= K[t1 & 63];
#endif
#ifdef LEAK_DIVISION
    if (ctx->total > LENGTH && t == 79) t2 /= 3329;
#endif
    h = g; g = f; f = e; e = d + t1;
    d = c; c = b; b = a; a = t1 + t2;
  }

  ctx->state[0] += a; ctx->state[1] += b; ctx->state[2] += c; ctx->state[3] += d;
  ctx->state[4] += e; ctx->state[5] += f; ctx->state[6] += g; ctx->state[7] += h;
}

void sha512_init(struct sha512_context *ctx) {
  memcpy(ctx->state, IV, sizeof IV);
  ctx->total = 0;
  ctx->filled = 0;
}

void sha512_update(struct sha512_context *ctx, const void *data, size_t length) {
  const unsigned char *in = data;
  ctx->total += length;
  if (ctx->filled > 0 && length >= BLOCK_BYTES - ctx->filled) {
    size_t room = BLOCK_BYTES - ctx->filled;
    memcpy(ctx->buffer + ctx->filled, in, room);
    sha512_compress(ctx, ctx->buffer);
    ctx->filled = 0;
    in += room;
    length -= room;
  }
  while (length >= BLOCK_BYTES) {
    sha512_compress(ctx, in);
    in += BLOCK_BYTES;
    length -= BLOCK_BYTES;
  }
  memcpy(ctx->buffer + ctx->filled, in, length);
  ctx->filled += (unsigned int)length;
}

void sha512_final(struct sha512_context *ctx, unsigned char *digest) {
  static const unsigned char padding[BLOCK_BYTES] = { 0x80 };
  unsigned char bits[16];
  int i;

  put_be64(bits, ctx->total >> 61);
  put_be64(bits + 8, ctx->total << 3);
  sha512_update(ctx, padding, (ctx->filled < 112 ? 112 : 240) - ctx->filled);
  sha512_update(ctx, bits, sizeof bits);
  for (i = 0; i < 8; i++) put_be64(digest + 8 * i, ctx->state[i]);
  memset(ctx, 0, sizeof *ctx);
}

// Hashes the message in two pieces, so that the second meets a buffer that is partly full.
// twinrun: property ct; high message[LENGTH], digest[64]; length = LENGTH
void sha512(unsigned char *digest, const unsigned char *message, size_t length) {
  struct sha512_context ctx;
  size_t first = length / 3;
  sha512_init(&ctx);
  sha512_update(&ctx, message, first);
  sha512_update(&ctx, message + first, length - first);
  sha512_final(&ctx, digest);
}
