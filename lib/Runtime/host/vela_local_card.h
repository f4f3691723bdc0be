/* The handler's state in this process, behind the interface of a card. */

#ifndef VELA_LOCAL_CARD_H
#define VELA_LOCAL_CARD_H

#include "vela_card.h"
#include "vela_control.h"
#include "vela_host.h"
#include "vela_redirect.h"

struct vela_card {
  struct vela_worker controller;
  _Alignas(64) uint32_t activity[VELA_ACTIVITY_SIZE];
  struct vela_state *state;
};

struct vela_card *vela_make_local_card(void);
void vela_free_local_card(struct vela_card *card);

uint64_t vela_now_ns(void);
/* Sleeps a little; longer, up to a millisecond, the more `rests` in a row. */
void vela_rest(unsigned rests);

#endif
