/* The stand-in DPA's memory. A window is not coherent, so a thread must refresh
 * its view before each access, and write a store back before it does anything
 * that could tell another thread of it. */

#include "objects.h"
#include "vela_sharding.h"

#include <dpaintrin.h>
#include <libflexio-dev/flexio_dev.h>

enum { LONGEST_ACCESS_BYTES = 64 };

extern uint32_t vela_activity[VELA_ACTIVITY_SIZE];

static _Thread_local const struct object *region;
static _Thread_local int is_fresh;
static _Thread_local int is_dirty;
HARNESS_PER_THREAD(region)
HARNESS_PER_THREAD(is_fresh)
HARNESS_PER_THREAD(is_dirty)

flexio_dev_status_t flexio_dev_window_config(enum flexio_window_entity entity,
                                             uint16_t window_config_id,
                                             uint32_t mkey) {
  (void)entity;
  find_object(__func__, window_config_id, WINDOW);
  region = find_object(__func__, mkey, REGION);
  return FLEXIO_DEV_STATUS_SUCCESS;
}

flexio_dev_status_t
flexio_dev_window_ptr_acquire(enum flexio_window_entity entity, uint64_t haddr,
                              flexio_uintptr_t *daddr) {
  (void)entity;
  *daddr = haddr;
  return region && is_within(region, haddr, 1) ? FLEXIO_DEV_STATUS_SUCCESS
                                               : FLEXIO_DEV_STATUS_FAILED;
}

static void require_clean(const char *function) {
  harness_require(!is_dirty, function,
                  "a store to the window was not written back");
}

void __dpa_thread_window_read_inv(void) {
  harness_require(region != NULL, __func__,
                  "no window is configured in this activation");
  require_clean(__func__);
  is_fresh = 1;
}

void __dpa_thread_window_writeback(void) {
  harness_complete_all();
  is_dirty = 0;
}

void end_activation(const char *function) {
  require_clean(function);
  harness_complete_all();
  region = NULL;
}

static int is_activity(const void *address) {
  return (uintptr_t)address - (uintptr_t)vela_activity < sizeof vela_activity;
}

/* The hook does not tell an atomic update from an atomic store. */
static void simulate_access(const void *address, uint32_t engine,
                            int is_write) {
  static unsigned tiers[2];
  if (tiers[0] == tiers[1]) {
    tiers[0] = simulation_find_tier("heap");
    tiers[1] = simulation_find_tier("window");
  }
  enum simulation_operation write =
      engine == VELA_ATOMIC ? SIMULATION_UPDATE : SIMULATION_WRITE;
  simulation_access((struct simulation_access){
      address, 4, tiers[engine == VELA_WINDOW], engine == VELA_ATOMIC,
      is_write ? write : SIMULATION_READ, 0});
}

void standin_access(const void *address, uint32_t engine, int is_write) {
  if (HARNESS_SIMULATES && !is_activity(address)) {
    simulate_access(address, engine, is_write);
  }
  harness_interrupt();
  /* An atomic update is a release. Any access sees its thread's own stores. */
  if (is_write && engine == VELA_ATOMIC) {
    harness_complete_all();
  }
  harness_complete(address, LONGEST_ACCESS_BYTES);
  if (region && is_within(region, (uintptr_t)address, 1)) {
    harness_require(engine != VELA_ATOMIC, "the window", "it has no atomics");
    harness_require(is_fresh, "the window", "a line may be stale");
    is_fresh = 0;
    is_dirty = is_write;
    harness_count_access("window", 0);
    return;
  }
  if (is_write) {
    require_clean("a store to the heap");
  }
  if (!is_activity(address)) {
    harness_count_access("heap", engine == VELA_ATOMIC);
  }
}
