/* Puts the card's state back to how it was at a mark, so that many schedules
 * can start from there. Shared memory is restored from a log of its writes,
 * and what threads keep to themselves from a copy. */

#include "harness.h"
#include "vela_config.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WRITE_BYTES = 128, MOST_PRIVATE_PARTS = 4 * VELA_THREADS + 16 };

struct overwritten {
  void *address;
  size_t bytes;
  uint8_t contents[LONGEST_WRITE_BYTES];
};

static struct {
  int is_marked;
  struct overwritten *writes;
  size_t count;
  size_t room;
} undo;

static struct private_part {
  void *address;
  size_t bytes;
  void *copy;
} private_parts[MOST_PRIVATE_PARTS];
static size_t private_count;

void rollback_keep(void *address, size_t bytes) {
  if (!races_are_on()) {
    return;
  }
  harness_require(private_count < MOST_PRIVATE_PARTS, "harness",
                  "too much is kept");
  private_parts[private_count++] = (struct private_part){
      address, bytes, memcpy(harness_allocate(bytes), address, bytes)};
}

void rollback_note_write(void *address, size_t bytes) {
  if (!undo.is_marked) {
    return;
  }
  if (undo.count == undo.room) {
    undo.room = 2 * undo.room + 256;
    void *larger = realloc(undo.writes, undo.room * sizeof *undo.writes);
    harness_require(larger != NULL, "harness", "out of memory");
    undo.writes = larger;
  }
  struct overwritten *write = &undo.writes[undo.count++];
  write->address = address;
  write->bytes = bytes;
  memcpy(write->contents, address, bytes);
}

void rollback_mark(void) {
  undo.is_marked = 1;
  for (size_t index = 0; index < private_count; ++index) {
    const struct private_part *part = &private_parts[index];
    memcpy(part->copy, part->address, part->bytes);
  }
}

void rollback_restore(void) {
  undo.is_marked = 0;
  while (undo.count > 0) {
    const struct overwritten *write = &undo.writes[--undo.count];
    memcpy(write->address, write->contents, write->bytes);
  }
  for (size_t index = 0; index < private_count; ++index) {
    const struct private_part *part = &private_parts[index];
    memcpy(part->address, part->copy, part->bytes);
  }
}
