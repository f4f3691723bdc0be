#define _DEFAULT_SOURCE
#include "vela_local_card.h"

#if VELA_SINGLE_THREADED
#error "the control plane runs beside the packets"
#endif

#include <time.h>
#include <unistd.h>

struct vela_card *vela_make_local_card(void) {
  struct vela_card *card =
      aligned_alloc(_Alignof(struct vela_card), sizeof *card);
  vela_require(card != NULL, "out of memory");
  memset(card, 0, sizeof *card);
  card->state = vela_make_state();
  vela_require(card->state != NULL, "out of memory");
  vela_start_worker(&card->controller, card->state, VELA_THREADS);
  return card;
}

void vela_free_local_card(struct vela_card *card) {
  free(card->state);
  free(card);
}

void vela_card_request(struct vela_card *card, uint32_t *request) {
  vela_serve_request(&card->controller.thread, request, card->activity);
}

/* Any thread takes any packet. */
void vela_card_steer(struct vela_card *card, const struct vela_flow *flow) {
  (void)card, (void)flow;
}

uint64_t vela_now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void vela_rest(unsigned rests) {
  usleep(rests < 10 ? 100 * (rests + 1) : 1000);
}
