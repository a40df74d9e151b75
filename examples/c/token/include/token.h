#ifndef TOKEN_H
#define TOKEN_H

#include <stddef.h>
#include <stdint.h>

#define TAG_BYTES 4

void make_tag(uint8_t *tag, const uint32_t *key, uint32_t token);
int same_bytes(const uint8_t *a, const uint8_t *b, size_t n);
int same_bytes_fast(const uint8_t *a, const uint8_t *b, size_t n);

int token_verify(const uint32_t *key, uint32_t token, const uint8_t *tag);
int token_verify_fast(const uint32_t *key, uint32_t token, const uint8_t *tag);

#endif
