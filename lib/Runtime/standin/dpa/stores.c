/* The stand-in DPA's stores. Any may take effect late, but none after a later
 * release or fence of its thread. */

#include "harness.h"

#include <dpaintrin.h>

#include <string.h>

static void apply_store(struct harness_write *write) {
  uint64_t value = (uint64_t)write->data[1] << 32 | write->data[0];
  rollback_note_write(write->address, write->bytes);
  switch (write->bytes) {
  case 1:
    __atomic_store_n((uint8_t *)write->address, value, __ATOMIC_RELEASE);
    break;
  case 2:
    __atomic_store_n((uint16_t *)write->address, value, __ATOMIC_RELEASE);
    break;
  case 4:
    __atomic_store_n((uint32_t *)write->address, value, __ATOMIC_RELEASE);
    break;
  default:
    __atomic_store_n((uint64_t *)write->address, value, __ATOMIC_RELEASE);
  }
}

void standin_store(void *address, uint64_t value, unsigned bytes, int order) {
  if (order != __ATOMIC_RELAXED) {
    harness_complete_all();
  }
  harness_post(
      (struct harness_write){address,
                             bytes,
                             apply_store,
                             0,
                             {(uint32_t)value, (uint32_t)(value >> 32)}});
}

static void apply_stores(struct harness_write *write) {
  rollback_note_write(write->address, write->bytes);
  memcpy(write->address, write->data, write->bytes);
}

void standin_store_words(uint32_t *to, const uint32_t *from, unsigned words) {
  struct harness_write write = {to, 4 * words, apply_stores, 0, {0}};
  memcpy(write.data, from, write.bytes);
  harness_post(write);
}
