/* The host's side of an Agilio's control plane. Requests go through an exported
 * symbol, which the firmware's control thread watches. */

#define _DEFAULT_SOURCE
#include "vela_card.h"

#include <nfp_nffw.h>
#include <stdlib.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 50, MOST_POLLS = 600000 };

struct vela_card {
  struct nfp_device *device;
  const struct nfp_rtsym *mailbox;
};

struct vela_card *vela_card_open(int count, char **devices) {
  static struct vela_card card;
  char *end = NULL;
  vela_require(count == 1, "give the number of the card");
  unsigned long number = strtoul(devices[0], &end, 10);
  vela_require(end != devices[0] && *end == '\0',
               "give the number of the card");
  card.device = nfp_device_open((unsigned)number);
  vela_require(
      card.device != NULL,
      "cannot open the card; is the driver loaded with nfp_dev_cpp=1?");
  card.mailbox = nfp_rtsym_lookup(card.device, "_vela_mailbox");
  vela_require(card.mailbox && nfp_rtsym_size(card.mailbox) ==
                                   sizeof(uint32_t[VELA_REQUEST_WORDS]),
               "the card is not running this program");
  return &card;
}

void vela_card_close(struct vela_card *card) { nfp_device_close(card->device); }

static void copy_words(struct vela_card *card, uint32_t *request, size_t first,
                       size_t end, int is_write) {
  size_t bytes = (end - first) * sizeof *request;
  size_t offset = first * sizeof *request;
  ssize_t done = is_write ? nfp_rtsym_write(card->device, card->mailbox,
                                            request + first, bytes, offset)
                          : nfp_rtsym_read(card->device, card->mailbox,
                                           request + first, bytes, offset);
  vela_require(done == (ssize_t)bytes, "cannot reach the card's memory");
}

/* The status is the first word, and is written last. */
void vela_card_request(struct vela_card *card, uint32_t *request) {
  request[VELA_REQUEST_STATUS] = VELA_REPLY_PENDING;
  copy_words(card, request, 1, VELA_REQUEST_WORDS, 1);
  copy_words(card, request, 0, 1, 1);
  for (unsigned polls = 0; request[VELA_REQUEST_STATUS] == VELA_REPLY_PENDING;
       ++polls) {
    vela_require(polls < MOST_POLLS, "the card does not answer");
    usleep(POLL_MICROSECONDS);
    copy_words(card, request, 0, 1, 0);
  }
  copy_words(card, request, 1, VELA_REQUEST_WORDS, 0);
}

/* The firmware's dispatchers need no rules. */
void vela_card_steer(struct vela_card *card, const struct vela_flow *flow) {
  (void)card;
  (void)flow;
}
