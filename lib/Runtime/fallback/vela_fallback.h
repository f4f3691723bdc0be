/* What the parts of the fallback share. */

#ifndef VELA_FALLBACK_H
#define VELA_FALLBACK_H

#include "vela_local_card.h"
#include "vela_messages.h"
#include "vela_ring.h"

extern struct fallback {
  struct vela_card *card;
  /* Whether it runs the whole program alone, on frames that are not wrapped. */
  int is_alone;
  /* Null unless the card is the software NIC. */
  struct vela_link *link;
  struct rte_mempool *pool;
  uint16_t ports;
  atomic_int is_over;
  _Atomic uint64_t received;
  _Atomic uint64_t processed;
  _Atomic uint64_t dropped;
  _Atomic uint64_t returned;
} fallback;

/* lcores.c. Runs until `is_over`, and its queues are empty. */
void fallback_run_lcores(void);

/* orders.c. Serves nfctl on `peer` until it hangs up. */
void fallback_serve(int peer);

#endif
