/* The boundary between JIT-compiled code and the program that hosts it. */

#ifndef VELA_JIT_H
#define VELA_JIT_H

#include <stdint.h>

enum {
  VELA_JIT_FRAME_BYTES = 262144,
  /* As many as the kernel lets bpf_loop run. */
  VELA_JIT_ITERATIONS = 1 << 23,
  /* How many packets ahead frames are prefetched. */
  VELA_JIT_LOOK_AHEAD = 32,
  VELA_JIT_LOG_ENTRIES = 8192,
  /* A log entry is an object's number, a bit for a miss, and an element's id.
   * An id has few enough bits for JSON readers that use doubles. */
  VELA_JIT_ID_BITS = 48,
  VELA_JIT_OBJECTS = 4096,
  /* Arrays up to this size have a counter for every element. */
  VELA_JIT_DENSE_ELEMENTS = 1 << 16,
  /* With up to this many objects, there is a counter for every path. */
  VELA_JIT_PATH_OBJECTS = 16,
  VELA_JIT_VERDICT_BITS = 3,
  /* Frames are copied so many bytes at a time, and may be read that far on. */
  VELA_JIT_COPY_BYTES = 64
};

struct vela_jit_packet {
  const uint8_t *bytes;
  uint64_t time_ns;
  uint32_t length;
  uint32_t port;
};

struct vela_jit_outcome {
  struct vela_jit_packet packet;
  uint32_t verdict;
  uint32_t fault;
  uint32_t fault_site;
};

/* How copies of a packet leave the handler and come back to it. */
struct vela_jit_copies {
  void (*fork)(void *owner, const struct vela_jit_packet *copy,
               const uint32_t *carried, uint32_t words);
  void *owner;
  /* Set while the packet being processed is a copy. */
  const uint32_t *carried;
  uint32_t carried_words;
  uint32_t pass;
};

enum { VELA_JIT_CANDIDATES = 4 };

struct vela_jit_access {
  uint64_t count;
  uint64_t hits;
  uint64_t stores;
  /* How often a lenient array was given an index that it lacks. */
  uint64_t outside;
  /* For a write: the elements that it may go to most often, and for each a
   * lower bound on how often. */
  uint64_t votes[VELA_JIT_CANDIDATES];
  uint32_t candidates[VELA_JIT_CANDIDATES];
};

/* Its arrays of counters have symbols of their own, so that the optimiser can
 * tell them apart. */
struct vela_jit_profile {
  uint64_t instructions;
  /* By the visited objects and the verdict; null to leave paths to the host. */
  uint64_t *paths;
  /* Other elements than the dense ones are counted in batches, which keeps
   * cache misses off the handler's path. `turn_log` starts a new log. */
  void (*turn_log)(void *owner);
  void *owner;
  uint64_t *log;
  uint32_t logged;
  /* Where each object's counters start in vela_jit_dense. */
  uint32_t dense_at[VELA_JIT_OBJECTS];
  /* A bit for each object that the packet has touched. */
  uint64_t visited[VELA_JIT_OBJECTS / 64];
};

#endif
