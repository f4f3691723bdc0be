/* Runs a native build of XDP programs on the capture on standard input, over
 * maps that are one list of entries. It prints what `kernel-run --state` does.
 *
 * An entry that is deleted or replaced stays in memory, detached. The kernel
 * instead reuses it for the table's next update, so a packet that touches one
 * after such an update gets a line {"outlived":PACKET}. To notice that, each
 * value has a page of its own, which the update protects. */

#include <bpf/bpf_helpers.h>

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_ENTRIES = 32768, MAX_KEY_BYTES = 8, MAX_FRAME_BYTES = 256 };

struct entry {
  const void *map;
  unsigned char key[MAX_KEY_BYTES];
  void *value;
  int is_detached;
};

static struct entry entries[MAX_ENTRIES];
static unsigned entry_count;
static size_t page_bytes;
static volatile sig_atomic_t has_outlived;

static void require(int condition, const char *problem) {
  if (!condition) {
    fprintf(stderr, "naive: %s\n", problem);
    exit(EXIT_FAILURE);
  }
}

static int is_in(const struct entry *each, struct naive_map map) {
  return each->map == map.identity && !each->is_detached;
}

static struct entry *find(struct naive_map map, const void *key) {
  for (struct entry *each = entries; each < entries + entry_count; ++each) {
    if (is_in(each, map) && memcmp(each->key, key, map.key_bytes) == 0) {
      return each;
    }
  }
  return NULL;
}

static unsigned count_entries(struct naive_map map) {
  unsigned count = 0;
  for (unsigned index = 0; index < entry_count; ++index) {
    count += is_in(&entries[index], map);
  }
  return count;
}

/* Returns the new entry's value, which is zero. */
static void *add(struct naive_map map, const void *key) {
  require(entry_count < MAX_ENTRIES, "there are too many entries");
  require(map.key_bytes <= MAX_KEY_BYTES, "a key is too long");
  struct entry *added = &entries[entry_count++];
  if (!added->value) {
    added->value = mmap(NULL, page_bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(added->value != MAP_FAILED, "there is no more memory");
  }
  added->map = map.identity;
  added->is_detached = 0;
  memcpy(added->key, key, map.key_bytes);
  return memset(added->value, 0, map.value_bytes);
}

static void protect(const struct entry *each, int access) {
  require(mprotect(each->value, page_bytes, access) == 0,
          "a page cannot be protected");
}

static void watch_detached(struct naive_map map) {
  for (struct entry *each = entries; each < entries + entry_count; ++each) {
    if (each->map == map.identity && each->is_detached) {
      protect(each, PROT_NONE);
    }
  }
}

static void handle_fault(int number, siginfo_t *fault, void *context) {
  (void)context;
  for (struct entry *each = entries; each < entries + entry_count; ++each) {
    if ((uintptr_t)fault->si_addr - (uintptr_t)each->value < page_bytes) {
      has_outlived = 1;
      protect(each, PROT_READ | PROT_WRITE);
      return;
    }
  }
  signal(number, SIG_DFL);
}

/* Moves the detached entries past the end of the list, to reuse their pages. */
static void free_detached(void) {
  for (unsigned index = entry_count; index-- > 0;) {
    struct entry freed = entries[index];
    if (freed.is_detached) {
      protect(&freed, PROT_READ | PROT_WRITE);
      entries[index] = entries[--entry_count];
      entries[entry_count] = freed;
    }
  }
}

static int is_array(struct naive_map map) {
  return map.type == BPF_MAP_TYPE_ARRAY ||
         map.type == BPF_MAP_TYPE_PERCPU_ARRAY;
}

void *naive_lookup(struct naive_map map, const void *key) {
  const struct entry *found = find(map, key);
  if (found) {
    return found->value;
  }
  int is_element = is_array(map) && *(const __u32 *)key < map.max_entries;
  return is_element ? add(map, key) : NULL;
}

static long update_array(struct naive_map map, const void *key,
                         const void *value, int flag) {
  void *element = naive_lookup(map, key);
  if (!element) {
    return -E2BIG;
  }
  if (flag == BPF_NOEXIST) {
    return -EEXIST;
  }
  memmove(element, value, map.value_bytes);
  return 0;
}

long naive_update(struct naive_map map, const void *key, const void *value,
                  int flag) {
  if (is_array(map)) {
    return update_array(map, key, value, flag);
  }
  struct entry *old = find(map, key);
  if (old && flag == BPF_NOEXIST) {
    return -EEXIST;
  }
  if (!old && flag == BPF_EXIST) {
    return -ENOENT;
  }
  if (!old && count_entries(map) == map.max_entries) {
    return -E2BIG;
  }
  /* The kernel changes a per-CPU value in place. */
  if (old && map.type == BPF_MAP_TYPE_PERCPU_HASH) {
    memmove(old->value, value, map.value_bytes);
    return 0;
  }
  watch_detached(map);
  memcpy(add(map, key), value, map.value_bytes);
  if (old) {
    old->is_detached = 1;
  }
  return 0;
}

long naive_delete(struct naive_map map, const void *key) {
  struct entry *old = find(map, key);
  if (!old) {
    return -ENOENT;
  }
  old->is_detached = 1;
  return 0;
}

/* Nothing reads a ring, so it is only a count of the bytes in use. As in the
 * kernel, a record has a header of 8 bytes, and one that would fill the ring is
 * refused. */
void *naive_reserve(const void *ring, unsigned ring_bytes, unsigned bytes) {
  static __u64 record;
  struct naive_map counter = {ring, BPF_MAP_TYPE_ARRAY, 1, sizeof(__u32),
                              sizeof(unsigned)};
  unsigned *used = naive_lookup(counter, &(__u32){0});
  unsigned after = *used + 8 + ((bytes + 7) & ~7U);
  if (after >= ring_bytes) {
    return NULL;
  }
  *used = after;
  return &record;
}

long naive_output(const void *ring, unsigned ring_bytes, unsigned bytes) {
  return naive_reserve(ring, ring_bytes, bytes) ? 0 : -EAGAIN;
}

static void print_hex(const char *field, const void *bytes, unsigned count) {
  printf(",\"%s\":\"", field);
  for (unsigned index = 0; index < count; ++index) {
    printf("%02x", ((const unsigned char *)bytes)[index]);
  }
  putchar('"');
}

static void print_element(const char *name, const void *key, unsigned key_bytes,
                          const void *value, unsigned value_bytes) {
  printf("{\"object\":\"%s\"", name);
  print_hex("key", key, key_bytes);
  print_hex("value", value, value_bytes);
  puts("}");
}

void naive_print_map(const char *name, struct naive_map map) {
  /* An array's elements are made when they are first looked up. */
  for (__u32 index = 0; is_array(map) && index < map.max_entries; ++index) {
    naive_lookup(map, &index);
  }
  for (struct entry *each = entries; each < entries + entry_count; ++each) {
    if (is_in(each, map)) {
      print_element(name, each->key, map.key_bytes, each->value,
                    map.value_bytes);
    }
  }
}

void naive_print_global(const char *name, const void *value, unsigned bytes) {
  print_element(name, NULL, 0, value, bytes);
}

static void run_packet(unsigned number, unsigned length) {
  static const char *const verdicts[] = {"aborted", "drop", "pass", "tx"};
  _Alignas(8) unsigned char frame[MAX_FRAME_BYTES];
  require(length <= sizeof frame && fread(frame, length, 1, stdin) == 1,
          "a packet is too long or cut short");
  struct xdp_md context = {(long)frame, (long)(frame + length)};
  has_outlived = 0;
  int verdict = entry(&context);
  free_detached();
  printf("{\"packet\":%u,\"verdict\":\"%s\",\"port\":0", number,
         verdicts[verdict]);
  print_hex("data", frame, length);
  puts("}");
  if (has_outlived) {
    printf("{\"outlived\":%u}\n", number);
  }
}

int main(void) {
  page_bytes = sysconf(_SC_PAGESIZE);
  struct sigaction action = {.sa_sigaction = handle_fault,
                             .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);

  uint32_t file_header[6];
  struct {
    uint32_t seconds, nanoseconds, captured_bytes, wire_bytes;
  } record;
  require(fread(file_header, sizeof file_header, 1, stdin) == 1,
          "the capture has no header");
  for (unsigned number = 0; fread(&record, sizeof record, 1, stdin) == 1;
       ++number) {
    run_packet(number, record.captured_bytes);
  }
  print_state();
  return EXIT_SUCCESS;
}
