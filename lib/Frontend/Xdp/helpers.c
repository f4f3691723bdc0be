/* The kernel's helpers, in terms of what the state and packet dialects can do.
 * The importer links this into the program: `helper_x` stands in for `bpf_x`.
 * Results, error numbers included, are those that the kernel gives. */

typedef unsigned int u32;
typedef unsigned long long u64;

enum { EINVAL = 22 };
enum { ETHERNET_HEADER_BYTES = 14 };
enum { BPF_ANY, BPF_NOEXIST, BPF_EXIST };

/* Ops of the dialects; the pass convert-xdp-to-state lists them. */
#define PRIMITIVE(name) __asm__("xdp." #name) __attribute__((nothrow))

void *map_lookup(void *map, const void *key) PRIMITIVE(map_lookup_at);
long map_update(void *map, u32 mode, const void *key, const void *value)
    PRIMITIVE(map_update_at);
long map_delete(void *map, const void *key) PRIMITIVE(map_delete_at);
u32 length(void) PRIMITIVE(length);
_Bool adjust_head(int delta) PRIMITIVE(adjust_head);
_Bool adjust_tail(int delta) PRIMITIVE(adjust_tail);
u64 arrival_time(void) PRIMITIVE(time) __attribute__((const));

void *helper_map_lookup_elem(void *map, const void *key) {
  return map_lookup(map, key);
}

long helper_map_update_elem(void *map, const void *key, const void *value,
                            u64 flags) {
  /* The mode must be a constant. */
  switch (flags) {
  case BPF_ANY:
    return map_update(map, BPF_ANY, key, value);
  case BPF_NOEXIST:
    return map_update(map, BPF_NOEXIST, key, value);
  case BPF_EXIST:
    return map_update(map, BPF_EXIST, key, value);
  default:
    return -EINVAL;
  }
}

long helper_map_delete_elem(void *map, const void *key) {
  return map_delete(map, key);
}

long helper_xdp_adjust_head(void *context, int delta) {
  (void)context;
  if ((long)length() - delta < ETHERNET_HEADER_BYTES)
    return -EINVAL;
  return adjust_head(delta) ? 0 : -EINVAL;
}

long helper_xdp_adjust_tail(void *context, int delta) {
  (void)context;
  if ((long)length() + delta < ETHERNET_HEADER_BYTES)
    return -EINVAL;
  return adjust_tail(delta) ? 0 : -EINVAL;
}

u64 helper_ktime_get_ns(void) { return arrival_time(); }
