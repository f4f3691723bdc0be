/* The host program of a BlueField-3: sets up the DPA's process, its memory and
 * each thread's queues, and carries the control plane's requests. */

#define _DEFAULT_SOURCE
#include "vela_host_card.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* dpacc makes these from main.c. */
extern struct flexio_app *nf_app;
extern flexio_func_t vela_event_handler, vela_worker_bytes, vela_start,
    vela_serve, vela_count_rule_change, vela_read_pair, vela_find_worker;

enum {
  LINE_BYTES = 64,
  COMPLETION_BYTES = 64,
  SEND_BYTES = 64,
  DOORBELL_BYTES = 8
};

VELA_RELEASE(device, ibv_close_device)
VELA_RELEASE(region, ibv_dereg_mr)
VELA_RELEASE(process, flexio_process_destroy)
VELA_RELEASE(window, flexio_window_destroy)
VELA_RELEASE(key, flexio_device_mkey_destroy)
VELA_RELEASE(handler, flexio_event_handler_destroy)
VELA_RELEASE(completions, flexio_cq_destroy)
VELA_RELEASE(receives, flexio_rq_destroy)
VELA_RELEASE(sends, flexio_sq_destroy)

void *vela_own(struct vela_card *card, void *object, void (*release)(void *),
               const char *problem) {
  struct vela_resource *resource = malloc(sizeof *resource);
  vela_require(object && resource, problem);
  *resource = (struct vela_resource){release, object, card->latest};
  card->latest = resource;
  return object;
}

void *vela_allocate(struct vela_card *card, size_t bytes) {
  return vela_own(card, calloc(1, bytes), free, "out of memory");
}

static uint64_t call(struct vela_card *card, flexio_func_t *function,
                     uint64_t argument) {
  uint64_t result = 0;
  VELA_SUCCEEDS(
      flexio_process_call(card->process, function, &result, argument));
  return result;
}

/* Zeros on the DPA's heap, on a line of their own, which start with `contents`.
 * They go with the process. */
static flexio_uintptr_t place_on_heap(struct vela_card *card, size_t bytes,
                                      void *contents, size_t content_bytes) {
  flexio_uintptr_t address = 0;
  VELA_SUCCEEDS(
      flexio_buf_dev_alloc(card->process, bytes + LINE_BYTES, &address));
  VELA_SUCCEEDS(
      flexio_buf_dev_memset(card->process, 0, bytes + LINE_BYTES, address));
  address = (address + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
  if (contents) {
    VELA_SUCCEEDS(flexio_host2dev_memcpy(card->process, contents, content_bytes,
                                         address));
  }
  return address;
}

static struct ibv_context *open_device(struct vela_card *card,
                                       const char *name) {
  struct ibv_device **devices = ibv_get_device_list(NULL);
  struct ibv_context *context = NULL;
  for (size_t at = 0; devices && devices[at] && !context; ++at) {
    if (strcmp(ibv_get_device_name(devices[at]), name) == 0) {
      context = ibv_open_device(devices[at]);
    }
  }
  if (devices) {
    ibv_free_device_list(devices);
  }
  return vela_own(card, context, release_device, "cannot open a device");
}

static uint32_t get_uar(struct vela_card *card) {
  return flexio_uar_get_id(flexio_process_get_uar(card->process));
}

/* Its events wake `handler`, if there is one. */
static struct vela_receive_queue
make_completion_queue(struct vela_card *card, struct ibv_context *device,
                      struct flexio_event_handler *handler) {
  /* The hardware owns every entry at first. */
  uint8_t ring[VELA_QUEUE_DEPTH][COMPLETION_BYTES] = {{0}};
  for (size_t entry = 0; entry < VELA_QUEUE_DEPTH; ++entry) {
    ring[entry][COMPLETION_BYTES - 1] = 1;
  }
  struct flexio_cq_attr attributes = {
      .log_cq_depth = VELA_LOG_QUEUE_DEPTH,
      .element_type = handler ? FLEXIO_CQ_ELEMENT_TYPE_DPA_THREAD
                              : FLEXIO_CQ_ELEMENT_TYPE_NON_DPA_CQ,
      .thread = handler ? flexio_event_handler_get_thread(handler) : NULL,
      .uar_id = get_uar(card),
      .cq_dbr_daddr = place_on_heap(card, DOORBELL_BYTES, NULL, 0),
      .cq_ring_qmem.daddr =
          place_on_heap(card, sizeof ring, ring, sizeof ring)};
  struct flexio_cq *queue = NULL;
  VELA_SUCCEEDS(flexio_cq_create(card->process, device, &attributes, &queue));
  vela_own(card, queue, release_completions, "no completion queue");
  return (struct vela_receive_queue){
      .completion_ring = attributes.cq_ring_qmem.daddr,
      .completion_doorbell = attributes.cq_dbr_daddr,
      .completion_queue = flexio_cq_get_cq_num(queue)};
}

static void make_receive_queue(struct vela_card *card, struct vela_setup *setup,
                               uint32_t port, flexio_uintptr_t buffers) {
  struct vela_receive_queue *own = &setup->receive[port];
  struct mlx5_wqe_data_seg ring[VELA_QUEUE_DEPTH];
  for (size_t entry = 0; entry < VELA_QUEUE_DEPTH; ++entry) {
    mlx5dv_set_data_seg(&ring[entry], VELA_CARD_FRAME_BYTES, setup->buffer_lkey,
                        buffers + entry * VELA_CARD_BUFFER_BYTES + VELA_ORIGIN);
  }
  own->ring = place_on_heap(card, sizeof ring, ring, sizeof ring);
  own->doorbell = place_on_heap(card, DOORBELL_BYTES, NULL, 0);
  struct flexio_wq_attr attributes = {
      .log_wq_depth = VELA_LOG_QUEUE_DEPTH,
      .pd = flexio_process_get_pd(card->process),
      .wq_ring_qmem.daddr = own->ring,
      .wq_dbr_qmem = {.memtype = FLEXIO_MEMTYPE_DPA, .daddr = own->doorbell}};
  struct flexio_rq *queue = NULL;
  VELA_SUCCEEDS(flexio_rq_create(card->process, card->devices[port],
                                 own->completion_queue, &attributes, &queue));
  vela_own(card, queue, release_receives, "no receive queue");
  card->receive_queues[port][setup->thread] = flexio_rq_get_wq_num(queue);
  uint32_t doorbell[2] = {htobe32(VELA_QUEUE_DEPTH), 0};
  VELA_SUCCEEDS(flexio_host2dev_memcpy(card->process, doorbell, sizeof doorbell,
                                       own->doorbell));
}

static struct vela_send_queue make_send_queue(struct vela_card *card,
                                              struct ibv_context *device) {
  uint32_t completions =
      make_completion_queue(card, device, NULL).completion_queue;
  struct flexio_wq_attr attributes = {
      .log_wq_depth = VELA_LOG_QUEUE_DEPTH,
      .uar_id = get_uar(card),
      .pd = flexio_process_get_pd(card->process),
      .wq_ring_qmem.daddr =
          place_on_heap(card, (size_t)VELA_QUEUE_DEPTH * SEND_BYTES, NULL, 0)};
  struct flexio_sq *queue = NULL;
  VELA_SUCCEEDS(flexio_sq_create(card->process, device, completions,
                                 &attributes, &queue));
  vela_own(card, queue, release_sends, "no send queue");
  return (struct vela_send_queue){attributes.wq_ring_qmem.daddr,
                                  flexio_sq_get_wq_num(queue), 0};
}

static void start_thread(struct vela_card *card, struct vela_setup setup,
                         size_t worker_bytes) {
  struct flexio_event_handler_attr attributes = {
      .host_stub_func = vela_event_handler,
      .affinity = {.type = FLEXIO_AFFINITY_STRICT, .id = setup.thread}};
  struct flexio_event_handler *handler = NULL;
  VELA_SUCCEEDS(
      flexio_event_handler_create(card->process, &attributes, &handler));
  vela_own(card, handler, release_handler, "no event handler");

  const size_t port_bytes = (size_t)VELA_QUEUE_DEPTH * VELA_CARD_BUFFER_BYTES;
  struct flexio_mkey_attr buffers = {.pd = flexio_process_get_pd(card->process),
                                     .len = VELA_PORTS * port_bytes,
                                     .access = IBV_ACCESS_LOCAL_WRITE};
  struct flexio_mkey *key = NULL;
  VELA_SUCCEEDS(
      flexio_buf_dev_alloc(card->process, buffers.len, &buffers.daddr));
  VELA_SUCCEEDS(flexio_device_mkey_create(card->process, &buffers, &key));
  setup.buffer_lkey =
      flexio_mkey_get_id(vela_own(card, key, release_key, "no memory key"));
  for (uint32_t port = 0; port < VELA_PORTS; ++port) {
    setup.receive[port] =
        make_completion_queue(card, card->devices[port], handler);
    make_receive_queue(card, &setup, port, buffers.daddr + port * port_bytes);
  }
  for (size_t queue = 0; queue < VELA_SEND_QUEUES; ++queue) {
    setup.send[queue] = make_send_queue(card, card->devices[queue]);
  }
  VELA_SUCCEEDS(flexio_event_handler_run(
      handler, place_on_heap(card, worker_bytes, &setup, sizeof setup)));
}

static void make_window(struct vela_card *card, struct vela_setup *setup) {
  struct ibv_pd *domain = flexio_process_get_pd(card->process);
  void *memory = mmap(NULL, VELA_WINDOW_BYTES, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  vela_require(memory != MAP_FAILED, "out of memory for the window");
  struct ibv_mr *region = vela_own(
      card,
      ibv_reg_mr(domain, memory, VELA_WINDOW_BYTES, IBV_ACCESS_LOCAL_WRITE),
      release_region, "cannot register the window's memory");
  struct flexio_window *window = NULL;
  VELA_SUCCEEDS(flexio_window_create(card->process, domain, &window));
  setup->window = (uintptr_t)memory;
  setup->window_id =
      flexio_window_get_id(vela_own(card, window, release_window, "no window"));
  setup->window_mkey = region->lkey;
}

struct vela_card *vela_card_open(int count, char **devices) {
  static struct vela_card opened;
  struct vela_card *card = &opened;
  vela_require(
      count == VELA_SEND_QUEUES,
      "give the devices of port 0, port 1 and the host, such as mlx5_0");
#ifdef FLEXIO_VER_USED
  VELA_SUCCEEDS(flexio_version_set(FLEXIO_VER_USED));
#endif
  for (size_t index = 0; index < VELA_SEND_QUEUES; ++index) {
    card->devices[index] = open_device(card, devices[index]);
  }
  VELA_SUCCEEDS(
      flexio_process_create(card->devices[0], nf_app, NULL, &card->process));
  vela_own(card, card->process, release_process, "no process");

  card->message = place_on_heap(card,
                                sizeof(uint32_t[VELA_REQUEST_WORDS]) +
                                    VELA_ORIGIN + VELA_SAMPLE_FRAME_BYTES,
                                NULL, 0);
  struct vela_setup setup = {.heap =
                                 place_on_heap(card, VELA_HEAP_BYTES, NULL, 0),
                             .message = card->message,
                             .thread = VELA_THREADS};
  if (VELA_WINDOW_BYTES > 0) {
    make_window(card, &setup);
  }
  size_t worker_bytes = call(card, vela_worker_bytes, 0);
  card->controller = place_on_heap(card, worker_bytes, &setup, sizeof setup);
  call(card, vela_start, card->controller);
  for (setup.thread = 0; setup.thread < VELA_THREADS; ++setup.thread) {
    start_thread(card, setup, worker_bytes);
  }
  vela_add_rules(card);
  return card;
}

void vela_card_close(struct vela_card *card) {
  while (card->latest) {
    struct vela_resource *resource = card->latest;
    card->latest = resource->earlier;
    resource->release(resource->object);
    free(resource);
  }
}

/* FlexIO has no copy to the host, so a reply comes 8 bytes a call. */
static void read_back(struct vela_card *card, uint32_t *request, size_t first,
                      size_t end) {
  for (size_t at = first & ~(size_t)1; at < end; at += 2) {
    uint64_t pair = call(card, vela_read_pair, card->message + 4 * at);
    memcpy(request + at, &pair, sizeof pair);
  }
}

void vela_exchange(struct vela_card *card, uint32_t *request) {
  VELA_SUCCEEDS(flexio_host2dev_memcpy(card->process, request,
                                       sizeof(uint32_t[VELA_REQUEST_WORDS]),
                                       card->message));
  request[VELA_REQUEST_STATUS] =
      (uint32_t)call(card, vela_serve, card->controller);
  uint32_t operation = request[VELA_REQUEST_OPERATION];
  read_back(card, request, VELA_REQUEST_BUCKET,
            operation == VELA_SCAN ? VELA_VALUE_AT : VELA_REQUEST_KEY);
  if (operation == VELA_GET || operation == VELA_GET_ACTIVITY ||
      operation == VELA_DRAIN) {
    read_back(card, request, VELA_VALUE_AT,
              VELA_VALUE_AT + request[VELA_REQUEST_WORD_COUNT]);
  }
}

void vela_toggle_tags(struct vela_card *card) {
  call(card, vela_count_rule_change, 0);
}

uint32_t vela_ask_for_worker(struct vela_card *card, uint8_t *frame) {
  VELA_SUCCEEDS(flexio_host2dev_memcpy(card->process, frame,
                                       VELA_SAMPLE_FRAME_BYTES,
                                       card->message + VELA_ORIGIN));
  return (uint32_t)call(card, vela_find_worker, card->controller);
}
