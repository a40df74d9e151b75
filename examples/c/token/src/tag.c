// A toy: it has the shape of a message authentication code, and none of its strength.
#include "token.h"

// twinrun: property ct; high tag[TAG_BYTES], key[2]; low token
void make_tag(uint8_t *tag, const uint32_t *key, uint32_t token) {
  uint32_t mixed = (token ^ key[0]) + key[1];
  for (int i = 0; i < TAG_BYTES; i++) tag[i] = (uint8_t)(mixed >> 8 * i);
}
