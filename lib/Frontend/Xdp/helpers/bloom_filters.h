/* A part of helpers.c. A Bloom filter is a variable with the kernel's number of
 * bits and hashes. The kernel seeds its hashes at random, so its false
 * positives are other values than these. */

static u32 mix(u32 hash) {
  hash = (hash ^ hash >> 16) * 0x7feb352dU;
  hash = (hash ^ hash >> 15) * 0x846ca68bU;
  return hash ^ hash >> 16;
}

static u32 hash_value(const u8 *value, u32 bytes) {
  u32 hash = bytes;
  u32 at = 0;
#pragma unroll
  for (; at + 4 <= bytes; at += 4)
    hash = mix(hash ^ *(const u32 *)(value + at));
#pragma unroll
  for (; at < bytes; ++at)
    hash = mix(hash ^ value[at]);
  return hash;
}

static u32 choose_bit(u32 *filter, u32 hash, u32 number) {
  return mix(hash + number * 0x9e3779b9U) & (map_filter_bits(filter) - 1);
}

static long add_to_filter(u32 *filter, const void *value) {
  u32 hash = hash_value(value, map_value_bytes(filter));
#pragma unroll
  for (u32 number = 0; number < map_hash_count(filter); ++number) {
    u32 bit = choose_bit(filter, hash, number);
    filter[bit / 32] |= 1U << bit % 32;
  }
  return 0;
}

static long search_filter(u32 *filter, const void *value) {
  u32 hash = hash_value(value, map_value_bytes(filter));
  u32 has_all = 1;
#pragma unroll
  for (u32 number = 0; number < map_hash_count(filter); ++number) {
    u32 bit = choose_bit(filter, hash, number);
    has_all &= filter[bit / 32] >> bit % 32;
  }
  return has_all ? 0 : -ENOENT;
}
