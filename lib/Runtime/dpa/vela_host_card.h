/* What card.c, hardware.c and steering.c share. */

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

/* Byte offsets among the outer headers that a matcher sees. */
enum {
  MATCH_BYTES = 64,
  MATCH_SOURCE_MAC = 0,
  MATCH_ETHER_TYPE = 6,
  MATCH_DESTINATION_MAC = 8,
  MATCH_PROTOCOL = 16,
  MATCH_TCP_PORTS = 20,
  MATCH_TIME_TO_LIVE = 27,
  MATCH_UDP_PORTS = 28,
  MATCH_SOURCE = 44,
  MATCH_DESTINATION = 60
};

enum { ETHER_TYPE_IPV4 = 0x0800, TCP = 6, UDP = 17 };

/* A port's copy of the table that is placed in hardware. */
struct vela_hardware_table {
  struct mlx5dv_dr_domain *domain;
  struct mlx5dv_dr_table *table;
  /* Where every packet goes next. */
  struct mlx5dv_dr_action *onwards;
};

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
  struct vela_hardware_table hardware[VELA_PORTS];
  struct vela_resource *latest;
};

/* Ends the program if `object` is null, and else gives it back. */
void *vela_own(struct vela_card *card, void *object, void (*release)(void *),
               const char *problem);
void *vela_allocate(struct vela_card *card, size_t bytes);
/* The first worker of the group for a sample frame, or UINT32_MAX for any. */
uint32_t vela_ask_for_worker(struct vela_card *card, uint8_t *frame);
/* As vela_card_request, but it leaves the switch alone. */
void vela_exchange(struct vela_card *card, uint32_t *request);
/* Makes the threads stop believing tags, or start again. */
void vela_toggle_tags(struct vela_card *card);

/* These give null if the switch refuses. Masks and values have MATCH_BYTES, or
 * are null to match anything. */
struct mlx5dv_dr_matcher *vela_make_matcher(struct mlx5dv_dr_table *table,
                                            uint16_t priority,
                                            const uint8_t *mask);
struct mlx5dv_dr_rule *vela_make_rule(struct mlx5dv_dr_matcher *matcher,
                                      const uint8_t *value, size_t count,
                                      struct mlx5dv_dr_action **actions);
void vela_load_hardware(struct vela_card *card);
/* Lets packets in and out. */
void vela_add_rules(struct vela_card *card);

#endif
