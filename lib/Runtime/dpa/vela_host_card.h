/* What card.c and steering.c share. */

#ifndef VELA_HOST_CARD_H
#define VELA_HOST_CARD_H

#include "vela_card.h"
#include "vela_setup.h"

#if __has_include(<libflexio/flexio_ver.h>)
#include <libflexio/flexio_ver.h>
#define FLEXIO_VER_USED FLEXIO_VER(24, 10, 0)
#endif
#include <infiniband/mlx5dv.h>
#include <libflexio/flexio.h>

#define VELA_SUCCEEDS(call) vela_require((call) == 0, #call " failed")

/* Something to give back when the card is closed. */
struct vela_resource {
  void (*release)(void *object);
  void *object;
  struct vela_resource *earlier;
};

/* Defines `release_NAME`, for vela_own. */
#define VELA_RELEASE(name, function)                                           \
  static void release_##name(void *object) { VELA_SUCCEEDS(function(object)); }

struct vela_card {
  /* One for each port, and then one whose packets reach the host. */
  struct ibv_context *devices[VELA_SEND_QUEUES];
  struct flexio_process *process;
  uint32_t receive_queues[VELA_PORTS][VELA_THREADS];
  /* The worker that remote calls run as, and its message. */
  flexio_uintptr_t controller;
  flexio_uintptr_t message;

  /* For each port: where flows are matched, and the table that each worker's
   * group is reached through. */
  struct mlx5dv_dr_matcher *flows[VELA_PORTS];
  struct mlx5dv_dr_action *to_group[VELA_PORTS][VELA_THREADS];
  /* The matches that have rules, as a tree of tsearch. */
  void *steered;
  struct vela_resource *latest;
};

/* Ends the program if `object` is null, and else gives it back. */
void *vela_own(struct vela_card *card, void *object, void (*release)(void *),
               const char *problem);
void *vela_allocate(struct vela_card *card, size_t bytes);
/* The first worker of the group for a sample frame, or UINT32_MAX for any. */
uint32_t vela_ask_for_worker(struct vela_card *card, uint8_t *frame);
/* Lets packets in and out. */
void vela_add_rules(struct vela_card *card);

#endif
