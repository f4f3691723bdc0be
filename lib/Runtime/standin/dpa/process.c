/* FlexIO's host API: the process, its memory and its queues. */

#include "objects.h"

#include <libflexio/flexio.h>

#include <string.h>

enum { GARBAGE_BYTES = 4096, MOST_LOG_DEPTH = 15 };

struct flexio_app *nf_app;
static struct object *process;

struct object *get_process(void) { return process; }

flexio_status
flexio_process_create(struct ibv_context *device, struct flexio_app *app,
                      const struct flexio_process_attr *attributes,
                      struct flexio_process **result) {
  (void)app, (void)attributes;
  process = make_object(PROCESS, get_object(__func__, device, DEVICE), NULL);
  *result = (struct flexio_process *)process;
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status flexio_process_call(struct flexio_process *owner,
                                  flexio_func_t *function, uint64_t *result,
                                  uint64_t argument) {
  get_object(__func__, owner, PROCESS);
  *result = ((uint64_t (*)(uint64_t))function)(argument);
  end_activation(__func__);
  return FLEXIO_STATUS_SUCCESS;
}

/* It is neither zeroed nor aligned to a line. */
flexio_status flexio_buf_dev_alloc(struct flexio_process *owner, size_t bytes,
                                   flexio_uintptr_t *address) {
  get_object(__func__, owner, PROCESS);
  uint8_t *memory = (uint8_t *)harness_allocate((uint64_t)bytes + 8) + 8;
  memset(memory, GARBAGE, bytes < GARBAGE_BYTES ? bytes : GARBAGE_BYTES);
  *address = (uintptr_t)memory;
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status flexio_buf_dev_memset(struct flexio_process *owner, int value,
                                    size_t bytes, flexio_uintptr_t address) {
  get_object(__func__, owner, PROCESS);
  memset((void *)(uintptr_t)address, value, bytes);
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status flexio_host2dev_memcpy(struct flexio_process *owner, void *from,
                                     size_t bytes, flexio_uintptr_t address) {
  get_object(__func__, owner, PROCESS);
  memcpy((void *)(uintptr_t)address, from, bytes);
  return FLEXIO_STATUS_SUCCESS;
}

static void *make_memory(enum kind kind, const void *domain, uint64_t address,
                         size_t bytes, int access) {
  harness_require(access & IBV_ACCESS_LOCAL_WRITE, "registering memory",
                  "it must be writable");
  struct object *memory = make_object(
      kind, get_object("registering memory", domain, PROCESS), NULL);
  memory->address = address;
  memory->size = bytes;
  return memory;
}

flexio_status flexio_device_mkey_create(struct flexio_process *owner,
                                        struct flexio_mkey_attr *attributes,
                                        struct flexio_mkey **key) {
  get_object(__func__, owner, PROCESS);
  *key = make_memory(KEY, attributes->pd, attributes->daddr, attributes->len,
                     attributes->access);
  return FLEXIO_STATUS_SUCCESS;
}

struct ibv_mr *ibv_reg_mr(struct ibv_pd *domain, void *memory, size_t bytes,
                          int access) {
  harness_require(((uintptr_t)memory | bytes) % 64 == 0, __func__,
                  "a window's memory must be whole lines");
  return make_memory(REGION, domain, (uintptr_t)memory, bytes, access);
}

flexio_status flexio_window_create(struct flexio_process *owner,
                                   struct ibv_pd *domain,
                                   struct flexio_window **window) {
  get_object(__func__, domain, PROCESS);
  *window =
      (void *)make_object(WINDOW, get_object(__func__, owner, PROCESS), NULL);
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status
flexio_event_handler_create(struct flexio_process *owner,
                            struct flexio_event_handler_attr *attributes,
                            struct flexio_event_handler **handler) {
  struct object *object =
      make_object(HANDLER, get_object(__func__, owner, PROCESS), NULL);
  object->function = attributes->host_stub_func;
  *handler = (void *)object;
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status flexio_event_handler_run(struct flexio_event_handler *handler,
                                       uint64_t argument) {
  get_object(__func__, handler, HANDLER)->address = argument;
  return FLEXIO_STATUS_SUCCESS;
}

static struct object *set_ring(struct object *queue, const void *device,
                               uint64_t ring, unsigned log_depth,
                               uint64_t doorbell) {
  harness_require(ring != 0 && ring % 64 == 0 && log_depth <= MOST_LOG_DEPTH,
                  "making a queue",
                  "its ring is missing, misaligned or too deep");
  queue->device = get_object("making a queue", device, DEVICE)->device;
  queue->address = ring;
  queue->size = 1U << log_depth;
  queue->doorbell = doorbell;
  return queue;
}

/* One that wakes a handler is that handler's child. */
flexio_status flexio_cq_create(struct flexio_process *owner,
                               struct ibv_context *device,
                               const struct flexio_cq_attr *attributes,
                               struct flexio_cq **result) {
  find_object(__func__, attributes->uar_id, PROCESS);
  struct object *parent =
      attributes->element_type == FLEXIO_CQ_ELEMENT_TYPE_DPA_THREAD
          ? get_object(__func__, attributes->thread, HANDLER)
          : get_object(__func__, owner, PROCESS);
  struct object *queue =
      set_ring(make_object(COMPLETIONS, parent, NULL), device,
               attributes->cq_ring_qmem.daddr, attributes->log_cq_depth,
               attributes->cq_dbr_daddr);
  for (uint64_t entry = 1; entry <= queue->size; ++entry) {
    harness_require(((uint8_t *)(uintptr_t)queue->address)[64 * entry - 1] & 1,
                    __func__, "the owner bits are not preset");
  }
  *result = (void *)queue;
  return FLEXIO_STATUS_SUCCESS;
}

static void *make_work_queue(enum kind kind, const void *owner,
                             const void *device, uint32_t completions,
                             const struct flexio_wq_attr *attributes) {
  get_object("making a queue", owner, PROCESS);
  get_object("making a queue", attributes->pd, PROCESS);
  return set_ring(
      make_object(kind, find_object("making a queue", completions, COMPLETIONS),
                  NULL),
      device, attributes->wq_ring_qmem.daddr, attributes->log_wq_depth,
      attributes->wq_dbr_qmem.daddr);
}

flexio_status flexio_rq_create(struct flexio_process *owner,
                               struct ibv_context *device, uint32_t completions,
                               const struct flexio_wq_attr *attributes,
                               struct flexio_rq **queue) {
  *queue = make_work_queue(RECEIVES, owner, device, completions, attributes);
  return FLEXIO_STATUS_SUCCESS;
}

flexio_status flexio_sq_create(struct flexio_process *owner,
                               struct ibv_context *device, uint32_t completions,
                               const struct flexio_wq_attr *attributes,
                               struct flexio_sq **queue) {
  *queue = make_work_queue(SENDS, owner, device, completions, attributes);
  return FLEXIO_STATUS_SUCCESS;
}

void mlx5dv_set_data_seg(struct mlx5_wqe_data_seg *segment, uint32_t bytes,
                         uint32_t lkey, uintptr_t address) {
  *segment = (struct mlx5_wqe_data_seg){bytes, lkey, address};
}
