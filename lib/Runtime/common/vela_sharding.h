/* A shard is the state that moves between the card and the host's fallback as
 * one. A packet only ever changes that of its own shard. Each element's shard
 * follows from some bits of its key or index. */

#ifndef VELA_SHARDING_H
#define VELA_SHARDING_H

#include "vela_config.h"
#include "vela_constants.h"

/* Of `key`, in the object with the number `object`. */
#define VELA_SHARD_TERM(number, word, mask, turn)                              \
  ^(object == (number) ? (key[word] & (mask)) << (turn) |                      \
                             (key[word] & (mask)) >> (31 - (turn)) >> 1        \
                       : 0U)
#define VELA_SHARD_BITS (0U VELA_SHARD_TERMS(VELA_SHARD_TERM))
#define VELA_FOLD_SHARD(bits)                                                  \
  (((bits) ^ (bits) >> 8 ^ (bits) >> 16 ^ (bits) >> 24) & 255)

/* The threads' counters are followed by each shard's owner, and then by the
 * number of its packets. */
#define VELA_OWNERS_AT (VELA_THREADS * VELA_ACTIVITY_WORDS)
#define VELA_LOADS_AT (VELA_OWNERS_AT + VELA_SHARDS)
#define VELA_ACTIVITY_SIZE (VELA_LOADS_AT + VELA_SHARDS)

#endif
