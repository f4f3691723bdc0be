/* A hand-tuned insert-on-miss.c, which takes the place of nf.c. The table uses
 * linear probing and is at most half full. The program never deletes, so a hit
 * needs no lock and no validation. A miss takes the table's only lock. */

#include "../engine.h"
#include "vela_host.h"

#include <stdatomic.h>

enum { CAPACITY = 131072, SLOT_BITS = 18, SLOTS = 1 << SLOT_BITS };
enum { TYPE_OFFSET = 12, ADDRESSES_OFFSET = 26, HEADER_BYTES = 34 };

/* An empty slot holds 0. The key 0 therefore has the extra slot at the end,
 * which holds 1 once it is taken. */
static struct table {
  _Atomic uint64_t keys[SLOTS + 1];
  uint32_t values[SLOTS + 1];
  _Alignas(64) atomic_int is_locked;
  _Atomic uint32_t entries;
} *seen;

void vela_load_state(vela_context thread) {
  (void)thread;
  seen = vela_allocate(sizeof *seen);
  require(seen != NULL, "out of memory");
  memset(seen, 0, sizeof *seen);
}

/* Returns whether the key is present. `slot` is where it is, or would go. */
VELA_INLINE int find(uint64_t key, uint32_t *slot) {
  const _Atomic uint64_t *keys = seen->keys;
  if (key == 0) {
    *slot = SLOTS;
    return keys[SLOTS] != 0;
  }
  for (*slot = key * 0x9e3779b97f4a7c15ULL >> (64 - SLOT_BITS);;
       *slot = (*slot + 1) % SLOTS) {
    uint64_t stored = atomic_load_explicit(&keys[*slot], memory_order_acquire);
    if (stored == key || stored == 0) {
      return stored == key;
    }
  }
}

VELA_OUTLINE void insert(uint64_t key) {
  while (seen->is_locked ||
         atomic_exchange_explicit(&seen->is_locked, 1, memory_order_acquire)) {
  }
  uint32_t slot = 0;
  if (!find(key, &slot) && seen->entries < CAPACITY) {
    ++seen->entries;
    seen->values[slot] = 1;
    atomic_store_explicit(&seen->keys[slot], key ? key : 1,
                          memory_order_release);
  }
  atomic_store_explicit(&seen->is_locked, 0, memory_order_release);
}

uint32_t vela_handle(vela_context thread) {
  const uint8_t *frame = thread->device.buffer + thread->start;
  if (vela_length(thread) < HEADER_BYTES ||
      memcmp(frame + TYPE_OFFSET, "\x08\x00", 2) != 0) {
    return VELA_PASS;
  }
  uint64_t key = 0;
  uint32_t slot = 0;
  memcpy(&key, frame + ADDRESSES_OFFSET, sizeof key);
  if (__builtin_expect(!find(key, &slot), 0) && seen->entries < CAPACITY) {
    insert(key);
  }
  return VELA_TX;
}

void print_state(void) {
  uint32_t entries = 0;
  for (uint32_t slot = 0; slot <= SLOTS; ++slot) {
    entries += seen->keys[slot] != 0 && seen->values[slot] == 1;
  }
  printf("%u entries\n", entries);
}
