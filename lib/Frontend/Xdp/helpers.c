/* The kernel's helpers, in terms of what the state and packet dialects can do.
 * The importer links this into the program: `helper_x` stands in for the helper
 * or kernel function `bpf_x`. Results, error numbers included, are those that
 * the kernel gives on a machine with one processor. */

#include <asm-generic/errno.h>
#include <linux/bpf.h>

typedef unsigned char u8;
typedef unsigned int u32;
typedef unsigned long long u64;

enum {
  ETHERNET_HEADER_BYTES = 14,
  MAX_METADATA_BYTES = 216,
  MAX_LOOPS = 1 << 23,
  /* Keep in step with Maps.cpp, which sizes rings. */
  MAX_RECORD_BYTES = 4096,
  /* For a redirect to a processor or a socket: no card has such an
   * interface. */
  HOST_INTERFACE = 0
};

/* Ops of the dialects; see the pass convert-xdp-to-state. */
#define PRIMITIVE(name) __asm__("xdp." #name) __attribute__((nothrow))

extern u8 frame[] __asm__("xdp.frame");
void *map_lookup(void *map, const void *key) PRIMITIVE(map_lookup_at);
long map_update(void *map, u32 mode, const void *key, const void *value)
    PRIMITIVE(map_update_at);
long map_delete(void *map, const void *key) PRIMITIVE(map_delete_at);
u32 reserve(void *ring, u32 bytes) PRIMITIVE(reserve);
u32 length(void) PRIMITIVE(length);
_Bool adjust_head(int delta) PRIMITIVE(adjust_head);
_Bool adjust_tail(int delta) PRIMITIVE(adjust_tail);
u64 read_clock(void) PRIMITIVE(time);
u32 random_number(void) PRIMITIVE(random);
void take_lock(void *lock) PRIMITIVE(lock);
void release_lock(void) PRIMITIVE(unlock);
void leave(u32 verdict, u32 interface) PRIMITIVE(exit)
    __attribute__((noreturn));

/* These become constants, or branches, before the program is imported. */
u32 map_type(void *map) PRIMITIVE(map_type_at) __attribute__((const));
u32 map_size(void *map) PRIMITIVE(map_size_at) __attribute__((const));
u32 map_value_bytes(void *map) PRIMITIVE(map_value_bytes_at)
    __attribute__((const));
u32 map_hash_count(void *map) PRIMITIVE(map_hash_count_at)
    __attribute__((const));
u32 map_filter_bits(void *map) PRIMITIVE(map_filter_bits_at)
    __attribute__((const));
void tail_call(void *map, u32 index) PRIMITIVE(tail_call_at);

/* These become locals of the program. Metadata is kept in the frame, in front
 * of what the program takes for the packet. */
u32 metadata_bytes __asm__("xdp.local.metadata_bytes");
u32 redirect_interface __asm__("xdp.local.redirect_interface");

/* The kernel's CONFIG_HZ, which the importer defines. */
extern const u32 hertz __asm__("xdp.hertz");

static u8 *packet(void) { return frame + metadata_bytes; }
static long packet_bytes(void) { return length() - metadata_bytes; }

/* Every way out of the program comes here. */
__attribute__((noreturn)) void finish(u32 verdict) {
  if (metadata_bytes != 0)
    adjust_head((int)metadata_bytes);
  leave(verdict > XDP_REDIRECT ? XDP_ABORTED : verdict, redirect_interface);
}

/* Maps. */

void *helper_map_lookup_elem(void *map, const void *key) {
  return map_lookup(map, key);
}

void *helper_map_lookup_percpu_elem(void *map, const void *key, u32 processor) {
  return processor == 0 ? map_lookup(map, key) : 0;
}

long helper_map_update_elem(void *map, const void *key, const void *value,
                            u64 flags) {
  flags &= ~(u64)BPF_F_LOCK;
  /* These maps overwrite an element, where other hash maps replace it. */
  if ((map_type(map) == BPF_MAP_TYPE_PERCPU_HASH ||
       map_type(map) == BPF_MAP_TYPE_LRU_PERCPU_HASH) &&
      (flags == BPF_ANY || flags == BPF_EXIST)) {
    void *element = map_lookup(map, key);
    if (!element)
      return flags == BPF_EXIST ? -ENOENT
                                : map_update(map, BPF_NOEXIST, key, value);
    __builtin_memmove(element, value, map_value_bytes(map));
    return 0;
  }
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

void hand_iteration_to_host(void) __asm__(
    "host.bpf_for_each_map_elem over a hash map");

long helper_for_each_map_elem(void *map,
                              long (*body)(void *, const u32 *, void *, void *),
                              void *data, u64 flags) {
  if (flags != 0)
    return -EINVAL;
  if (map_type(map) != BPF_MAP_TYPE_ARRAY &&
      map_type(map) != BPF_MAP_TYPE_PERCPU_ARRAY)
    hand_iteration_to_host();
  for (u32 index = 0; index < map_size(map); ++index) {
    u32 key = index;
    if ((int)body(map, &key, map_lookup(map, &key), data) != 0)
      return index + 1;
  }
  return map_size(map);
}

long helper_spin_lock(void *lock) {
  take_lock(lock);
  return 0;
}

long helper_spin_unlock(void) {
  release_lock();
  return 0;
}

#include "helpers/bloom_filters.h"

/* A queue or a stack is a variable of this shape. */
struct queue {
  u32 oldest;
  u32 count;
  u8 values[];
};

static u8 *find_in_queue(struct queue *queue, u32 position) {
  return queue->values + (u64)((queue->oldest + position) % map_size(queue)) *
                             map_value_bytes(queue);
}

/* A ring buffer or a perf array is a variable; see state.reserve. */
struct ring;
long helper_ringbuf_output(struct ring *ring, const void *data, u64 bytes);

long helper_map_push_elem(struct queue *queue, const void *value, u64 flags) {
  if (map_type(queue) == BPF_MAP_TYPE_BLOOM_FILTER)
    return flags == BPF_ANY ? add_to_filter((u32 *)queue, value) : -EINVAL;
  /* Queues.cpp may have turned it into a ring. */
  if (map_type(queue) == BPF_MAP_TYPE_RINGBUF)
    return helper_ringbuf_output((struct ring *)queue, value,
                                 map_value_bytes(queue)) == 0
               ? 0
               : -E2BIG;
  if (flags != BPF_ANY && flags != BPF_EXIST)
    return -EINVAL;
  if (queue->count == map_size(queue)) {
    if (flags != BPF_EXIST)
      return -E2BIG;
    queue->oldest = (queue->oldest + 1) % map_size(queue);
    --queue->count;
  }
  __builtin_memcpy(find_in_queue(queue, queue->count), value,
                   map_value_bytes(queue));
  ++queue->count;
  return 0;
}

long helper_map_peek_elem(struct queue *queue, void *value) {
  if (map_type(queue) == BPF_MAP_TYPE_BLOOM_FILTER)
    return search_filter((u32 *)queue, value);
  if (queue->count == 0) {
    __builtin_memset(value, 0, map_value_bytes(queue));
    return -ENOENT;
  }
  __builtin_memcpy(value,
                   find_in_queue(queue, map_type(queue) == BPF_MAP_TYPE_STACK
                                            ? queue->count - 1
                                            : 0),
                   map_value_bytes(queue));
  return 0;
}

long helper_map_pop_elem(struct queue *queue, void *value) {
  if (helper_map_peek_elem(queue, value) != 0)
    return -ENOENT;
  if (map_type(queue) == BPF_MAP_TYPE_QUEUE)
    queue->oldest = (queue->oldest + 1) % map_size(queue);
  --queue->count;
  return 0;
}

struct record {
  u32 bytes;
  u32 is_discarded;
  u8 data[];
};

void *helper_ringbuf_reserve(struct ring *ring, u64 bytes) {
  if (bytes > MAX_RECORD_BYTES)
    return 0;
  u32 start = reserve(ring, sizeof(struct record) + ((bytes + 7) & ~7U));
  if (start == ~0U)
    return 0;
  /* The mask changes nothing, but shows that the record is aligned. */
  struct record *record = (struct record *)((u8 *)ring + (start & ~7U));
  *record = (struct record){bytes, 0};
  return record->data;
}

long helper_ringbuf_submit(void) { return 0; }

long helper_ringbuf_discard(u8 *data) {
  ((struct record *)data - 1)->is_discarded = 1;
  return 0;
}

long helper_ringbuf_output(struct ring *ring, const void *data, u64 bytes) {
  u8 *copy = helper_ringbuf_reserve(ring, bytes);
  if (!copy)
    return -EAGAIN;
  __builtin_memcpy(copy, data, bytes);
  return 0;
}

long helper_perf_event_output(void *context, struct ring *ring, u64 flags,
                              const void *data, u64 bytes) {
  (void)context;
  long from_packet = (long)((flags & BPF_F_CTXLEN_MASK) >> 32);
  if (from_packet > packet_bytes())
    return -EFAULT;
  u8 *copy = helper_ringbuf_reserve(ring, bytes + from_packet);
  if (!copy)
    return bytes + from_packet > MAX_RECORD_BYTES ? -E2BIG : -ENOSPC;
  __builtin_memcpy(copy, data, bytes);
  __builtin_memcpy(copy + bytes, packet(), from_packet);
  return 0;
}

/* The packet. */

long helper_xdp_adjust_head(void *context, int delta) {
  (void)context;
  if (packet_bytes() - delta < ETHERNET_HEADER_BYTES)
    return -EINVAL;
  if (metadata_bytes == 0)
    return adjust_head(delta) ? 0 : -EINVAL;
  u8 metadata[MAX_METADATA_BYTES];
  __builtin_memcpy(metadata, frame, metadata_bytes);
  if (!adjust_head(delta))
    return -EINVAL;
  __builtin_memcpy(frame, metadata, metadata_bytes);
  return 0;
}

long helper_xdp_adjust_tail(void *context, int delta) {
  (void)context;
  if (packet_bytes() + delta < ETHERNET_HEADER_BYTES)
    return -EINVAL;
  return adjust_tail(delta) ? 0 : -EINVAL;
}

long helper_xdp_adjust_meta(void *context, int delta) {
  (void)context;
  long bytes = (long)metadata_bytes - delta;
  if (bytes < 0 || bytes > MAX_METADATA_BYTES)
    return -EINVAL;
  if (bytes % 4 != 0)
    return -EACCES;
  if (!adjust_head(delta))
    return -EINVAL;
  metadata_bytes = bytes;
  return 0;
}

long helper_xdp_get_buff_len(void) { return packet_bytes(); }

static long check_range(u32 offset, u32 bytes) {
  if (offset > 0xffff || bytes > 0xffff)
    return -EFAULT;
  return offset + bytes > packet_bytes() ? -EINVAL : 0;
}

long helper_xdp_load_bytes(void *context, u32 offset, void *to, u32 bytes) {
  (void)context;
  if (check_range(offset, bytes) == 0)
    __builtin_memcpy(to, packet() + offset, bytes);
  return check_range(offset, bytes);
}

long helper_xdp_store_bytes(void *context, u32 offset, const void *from,
                            u32 bytes) {
  (void)context;
  if (check_range(offset, bytes) == 0)
    __builtin_memcpy(packet() + offset, from, bytes);
  return check_range(offset, bytes);
}

/* Neither card's runtime gives the program these values. */
int helper_xdp_metadata_rx_hash(void) { return -EOPNOTSUPP; }
int helper_xdp_metadata_rx_timestamp(void) { return -EOPNOTSUPP; }
int helper_xdp_metadata_rx_vlan_tag(void) { return -EOPNOTSUPP; }

long helper_strncmp(const u8 *left, u32 bytes, const u8 *right) {
  for (u32 at = 0; at < bytes; ++at) {
    if (left[at] != right[at])
      return left[at] < right[at] ? -1 : 1;
    if (left[at] == 0)
      break;
  }
  return 0;
}

long helper_probe_read_kernel(void *to, u32 bytes, const void *from) {
  __builtin_memcpy(to, from, bytes);
  return 0;
}

long helper_probe_read(void *to, u32 bytes, const void *from) {
  return helper_probe_read_kernel(to, bytes, from);
}

/* A ones' complement sum, in 32 bits. */
static u32 add_up(const u8 *bytes, u32 count, u32 seed) {
  u64 sum = seed;
  u32 at = 0;
  for (; at + 4 <= count; at += 4)
    sum += *(const u32 *)(bytes + at);
  for (; at < count; ++at)
    sum += (u32)bytes[at] << (at % 4 * 8);
  sum = (u32)sum + (sum >> 32);
  return sum + (sum >> 32);
}

long helper_csum_diff(const u8 *from, u32 from_bytes, const u8 *to,
                      u32 to_bytes, u32 seed) {
  u32 sum = add_up(to, to_bytes, seed);
  if (from_bytes != 0 && to_bytes != 0) {
    u32 removed = ~add_up(from, from_bytes, 0);
    sum += removed;
    sum += sum < removed;
  } else if (from_bytes != 0) {
    sum = ~add_up(from, from_bytes, ~seed);
  }
  /* Kernels since 6.13 fold it. */
  return (sum + (sum >> 16 | sum << 16)) >> 16;
}

/* Where the packet goes. */

long helper_redirect(u32 interface, u64 flags) {
  if (flags != 0)
    return XDP_ABORTED;
  redirect_interface = interface;
  return XDP_REDIRECT;
}

void hand_broadcast_to_host(void) __asm__("host.a broadcast");

long helper_redirect_map(void *map, u32 key, u64 flags) {
  if (flags & BPF_F_BROADCAST)
    hand_broadcast_to_host();
  const u32 *interface = map_lookup(map, &key);
  if (!interface)
    return (long)(flags & 3);
  int is_device = map_type(map) == BPF_MAP_TYPE_DEVMAP ||
                  map_type(map) == BPF_MAP_TYPE_DEVMAP_HASH;
  return helper_redirect(is_device ? *interface : HOST_INTERFACE, 0);
}

long helper_tail_call(void *context, void *map, u32 index) {
  (void)context;
  tail_call(map, index);
  return -ENOENT;
}

/* Loops. */

long helper_loop(u32 count, long (*body)(u64, void *), void *data, u64 flags) {
  if (flags != 0)
    return -EINVAL;
  if (count > MAX_LOOPS)
    return -E2BIG;
  for (u32 turn = 0; turn < count; ++turn)
    if ((int)body(turn, data) != 0)
      return turn + 1;
  return count;
}

struct iterator {
  int current;
  int end;
};

int helper_iter_num_new(struct iterator *iterator, int start, int end) {
  long count = (long)end - start;
  int is_valid = count >= 0 && count <= MAX_LOOPS;
  *iterator =
      is_valid ? (struct iterator){start - 1, end} : (struct iterator){0, 0};
  if (is_valid)
    return 0;
  return count < 0 ? -EINVAL : -E2BIG;
}

int *helper_iter_num_next(struct iterator *iterator) {
  if (iterator->current + 1 >= iterator->end)
    return 0;
  ++iterator->current;
  return &iterator->current;
}

long helper_iter_num_destroy(void) { return 0; }

/* The machine. There is no console. */

u64 helper_ktime_get_ns(void) { return read_clock(); }
u64 helper_ktime_get_boot_ns(void) { return read_clock(); }
u64 helper_ktime_get_coarse_ns(void) { return read_clock(); }
u64 helper_ktime_get_tai_ns(void) { return read_clock(); }
u64 helper_jiffies64(void) { return read_clock() / (1000000000 / hertz); }
long helper_rcu_read_lock(void) { return 0; }
long helper_rcu_read_unlock(void) { return 0; }
long helper_get_prandom_u32(void) { return random_number(); }
long helper_get_smp_processor_id(void) { return 0; }
long helper_get_numa_node_id(void) { return 0; }
long helper_trace_printk(void) { return 0; }
long helper_trace_vprintk(void) { return 0; }

#include "helpers/dynptrs.h"
#include "helpers/timers.h"
