/* Writes that take effect late. Half of all posted writes are held back for as
 * long as the card may hold them: until their thread reaches the same words
 * again, orders them, or waits. The others overtake those. */

#include "harness.h"

#include <stdint.h>
#include <string.h>

enum { MOST_HELD = 16 };

struct held_writes {
  unsigned count;
  /* The oldest comes first. */
  struct {
    struct harness_write write;
    unsigned step;
  } writes[MOST_HELD];
};

static _Thread_local struct held_writes *held;
HARNESS_PER_THREAD(held)

static void complete_write(unsigned index) {
  held->writes[index].write.apply(&held->writes[index].write);
  races_note_late_write(held->writes[index].step);
  memmove(&held->writes[index], &held->writes[index + 1],
          (--held->count - index) * sizeof *held->writes);
}

void harness_complete(const void *address, size_t bytes) {
  uintptr_t first = (uintptr_t)address / 4;
  uintptr_t last = ((uintptr_t)address + bytes - 1) / 4;
  for (unsigned index = 0; held && index < held->count;) {
    const struct harness_write *write = &held->writes[index].write;
    uintptr_t start = (uintptr_t)write->address;
    if (start / 4 <= last && first <= (start + write->bytes - 1) / 4) {
      complete_write(index);
    } else {
      ++index;
    }
  }
}

void harness_complete_all(void) {
  while (held && held->count > 0) {
    complete_write(0);
  }
}

void harness_post(struct harness_write write) {
  harness_complete(write.address, write.bytes);
  if (HARNESS_SIMULATES || harness_random() % 2 == 0) {
    write.apply(&write);
    return;
  }
  if (!held) {
    held = harness_allocate(sizeof *held);
  }
  if (held->count == MOST_HELD) {
    complete_write(0);
  }
  held->writes[held->count].write = write;
  held->writes[held->count++].step =
      harness_current() ? harness_current()->step : 0;
}
