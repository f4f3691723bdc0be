/* Moves shards between the card and the fallback. A move is done here from
 * start to end, so it does not depend on whoever asked for it staying alive.
 * Those that give a string give null, or what went wrong. */

#ifndef VELA_HANDOVER_H
#define VELA_HANDOVER_H

#include "vela_messages.h"

/* Takes over the connection `peer`, and closes it on failure. */
const char *vela_attach_fallback(struct vela_card *card, int peer,
                                 unsigned long program);
/* That connection, or -1. Between orders it is readable only if it has
 * ended. */
int vela_get_fallback(void);
/* Its shards come home as they were when they left. */
void vela_lose_fallback(struct vela_card *card);
/* Its shards come home with their state, and then it is let go. */
const char *vela_release_fallback(struct vela_card *card);

const char *vela_redirect(struct vela_card *card, struct vela_shards shards);
const char *vela_recall(struct vela_card *card, struct vela_shards shards);
const struct vela_shards *vela_get_redirected(void);
/* Of all fallbacks so far; of one that was lost, as far as it was asked. */
struct vela_fallback_counts vela_count_fallback(struct vela_card *card);

/* vela_access, on the side that owns the element, or on both. */
enum vela_reply vela_access_owner(struct vela_card *card,
                                  const struct vela_object *object,
                                  enum vela_operation operation,
                                  const uint32_t *key, uint32_t *value);

static inline int vela_split_relies_on(const struct vela_object *object) {
  return VELA_SHARDS > 0 && vela_parts[object->number].is_relied_on;
}

/* One line of JSON; see docs/overload.md. */
void vela_print_status(struct vela_card *card, FILE *output);

#endif
