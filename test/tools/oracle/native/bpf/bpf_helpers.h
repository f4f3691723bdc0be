/* Sends a native build's calls of the map helpers to naive.c. */

#ifndef VELA_ORACLE_BPF_HELPERS_H
#define VELA_ORACLE_BPF_HELPERS_H

#include <linux/bpf.h>

#define SEC(name)
#undef __always_inline
#define __always_inline inline
/* As in libbpf, a map's parameters are in the types of its fields. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define __uint(name, number) char (*name)[number]
#define __type(name, type) type *name
/* NOLINTEND(bugprone-macro-parentheses) */

struct naive_map {
  const void *identity;
  unsigned type;
  unsigned max_entries;
  unsigned key_bytes;
  unsigned value_bytes;
};

#define NAIVE_MAP(map)                                                         \
  (struct naive_map) {                                                         \
    map, sizeof *(map)->type, sizeof *(map)->max_entries, sizeof *(map)->key,  \
        sizeof *(map)->value                                                   \
  }

void *naive_lookup(struct naive_map map, const void *key);
long naive_update(struct naive_map map, const void *key, const void *value,
                  int flag);
long naive_delete(struct naive_map map, const void *key);
void *naive_reserve(const void *ring, unsigned ring_bytes, unsigned bytes);
long naive_output(const void *ring, unsigned ring_bytes, unsigned bytes);

#define bpf_map_lookup_elem(map, key) naive_lookup(NAIVE_MAP(map), key)
#define bpf_map_update_elem(map, key, value, flag)                             \
  naive_update(NAIVE_MAP(map), key, value, flag)
#define bpf_map_delete_elem(map, key) naive_delete(NAIVE_MAP(map), key)
#define bpf_ringbuf_reserve(ring, bytes, flags)                                \
  naive_reserve(ring, sizeof *(ring)->max_entries, bytes)
#define bpf_ringbuf_output(ring, data, bytes, flags)                           \
  naive_output(ring, sizeof *(ring)->max_entries, bytes)
#define bpf_ringbuf_submit(record, flags) (void)(record)
#define bpf_ringbuf_discard(record, flags) (void)(record)

void naive_print_map(const char *name, struct naive_map map);
void naive_print_global(const char *name, const void *value, unsigned bytes);

/* The programs' file defines these. */
int entry(struct xdp_md *context);
void print_state(void);

#endif
