// The policies of these two functions are in twinrun.json. The second leaks, in another file.
#include "token.h"

int token_verify(const uint32_t *key, uint32_t token, const uint8_t *tag) {
  uint8_t expected[TAG_BYTES];
  make_tag(expected, key, token);
  return same_bytes(expected, tag, TAG_BYTES);
}

int token_verify_fast(const uint32_t *key, uint32_t token, const uint8_t *tag) {
  uint8_t expected[TAG_BYTES];
  make_tag(expected, key, token);
  return same_bytes_fast(expected, tag, TAG_BYTES);
}
