/* Numbers that the compiler, the runtime and the stand-in SDKs agree on. */

#ifndef VELA_CONSTANTS_H
#define VELA_CONSTANTS_H

enum vela_verdict {
  VELA_ABORTED,
  VELA_DROP,
  VELA_PASS,
  VELA_TX,
  VELA_REDIRECT,
  /* The handler is to run again. */
  VELA_AGAIN,
  /* Copies take the packet's place. */
  VELA_FORKED
};

enum { VELA_MAX_PASSES = 256 };

enum vela_fault {
  VELA_NO_FAULT,
  VELA_OUTSIDE_FRAME,
  VELA_OUTSIDE_SCRATCH,
  VELA_NO_SUCH_ELEMENT,
  VELA_OUTSIDE_ELEMENT,
  VELA_ENDLESS_LOOP,
  VELA_ENDLESS_PASSES,
  VELA_TOO_MANY_REMOVALS
};

/* How memory is reached. A window is memory that is not coherent. Shared words
 * go in bulk, but one thread may read them while another writes. Only the JIT
 * packs elements; see its vela_target.h. A posted write goes in bulk on an
 * Agilio, and is not confirmed. */
enum vela_engine {
  VELA_BULK,
  VELA_ATOMIC,
  VELA_WINDOW,
  VELA_SHARED,
  VELA_PACKED,
  VELA_POSTED
};

enum vela_update { VELA_ADD, VELA_AND, VELA_OR, VELA_XOR, VELA_EXCHANGE };

enum vela_insert_mode { VELA_ALWAYS, VELA_IF_ABSENT, VELA_IF_PRESENT };

/* The bits of an insert's outcome. */
enum vela_outcome { VELA_EXISTED = 1, VELA_STORED = 2 };

/* What a table's nodes end in. */
enum vela_note { VELA_NO_NOTE, VELA_MARK, VELA_RANK };

/* Between a signed rank and the stored one, which compares as unsigned. */
#define VELA_FLIP_RANK(rank) ((uint32_t)(rank) ^ 0x80000000U)

/* A switch matches fields within a frame's first bytes, has tags of 24 bits,
 * and has priorities for the ranks that are at most this far from 0. */
enum vela_switch_limits {
  VELA_MATCHED_FRAME_BYTES = 38,
  VELA_HARDWARE_TAGS = 1 << 24,
  VELA_HARDWARE_RANK = 32767
};

/* The words of a table's header. Its buckets share so many locks. */
enum { VELA_BUCKET_LOCKS = 256 };
enum vela_table_header {
  VELA_ENTRY_COUNT,
  VELA_NODES_EVER_USED,
  VELA_FREE_LIST,
  VELA_FREE_LIST_LOCK,
  VELA_FIRST_BUCKET_LOCK,
  VELA_HEADER_WORDS = VELA_FIRST_BUCKET_LOCK + VELA_BUCKET_LOCKS
};

/* Of one block: enough that two of a card's few hundred threads rarely share
 * one by chance. */
enum { VELA_MAX_LOCKS = 4096 };

/* What a mutex has besides its lock words; see vela_mutex.h. */
enum vela_mutex_feature {
  VELA_VERSIONS = 1,
  VELA_SHARERS = 2,
  VELA_STAMPS = 4,
  VELA_SHARED_CAPACITY = 8,
  VELA_OWNED = 16
};
/* Each of those parts starts on a line of its own. */
#define VELA_LOCK_PART_WORDS(mask) (((mask) + 17) & ~15U)
/* The capacity's lock has a bit for each of this many tables. */
enum { VELA_CROWDED_BITS = 15 };

/* After this many restarts a reader takes the lock. That makes others restart,
 * so a low limit lets one burst of writes turn all readers into lockers. */
enum { VELA_MAX_RESTARTS = 64 };

/* The words of a ring's header; see vela_ring_buffer.h. */
enum vela_ring_header {
  VELA_RING_HEAD,
  VELA_RING_USED,
  VELA_RING_TAIL,
  VELA_RING_HEADER_WORDS = 4
};
/* A record has a header of its own: its length, and whether it is discarded. */
enum { VELA_RECORD_HEADER_BYTES = 8, VELA_MAX_RECORD_BYTES = 4096 };

enum vela_cache_geometry {
  VELA_CACHE_CLOCK_WORDS = 16,
  VELA_CACHE_WAYS = 8,
  /* One in so many is counted. */
  VELA_HITS_PER_SAMPLE = 4,
  VELA_MISSES_PER_SAMPLE = 2
};

/* A thread's counters, on a line of their own. Its phase goes up by one at each
 * end of a packet, and its idle ticks take two words. */
enum vela_activity {
  VELA_PHASE,
  /* Odd while a table in hardware may differ from its copy in memory. */
  VELA_RULE_CHANGES,
  VELA_IDLE_TICKS,
  /* Set while the thread must take even the locks that it owns. */
  VELA_OWNERSHIP_SUSPENDED = VELA_IDLE_TICKS + 2,
  VELA_ACTIVITY_WORDS = 16
};

/* The words of a request to the control plane. The value follows the longest
 * key and its mask. */
enum vela_request {
  VELA_REQUEST_STATUS,
  VELA_REQUEST_OPERATION,
  VELA_REQUEST_OBJECT,
  VELA_REQUEST_FIRST_WORD,
  VELA_REQUEST_WORD_COUNT,
  /* Where a scan goes on: a bucket, and how many of its entries it has
   * given. */
  VELA_REQUEST_BUCKET,
  VELA_REQUEST_SKIP,
  VELA_REQUEST_KEY,
  /* For an entry, those two hold the index that it had, and a rule's rank. */
  VELA_REQUEST_INDEX = VELA_REQUEST_BUCKET,
  VELA_REQUEST_RANK = VELA_REQUEST_SKIP
};
#define VELA_REQUEST_VALUE_AT ((VELA_REQUEST_KEY + 2 * VELA_KEY_WORDS + 1) & ~1)

/* The control plane serves no larger element. */
enum { VELA_MAX_CONTROL_WORDS = 1024 };

enum vela_operation {
  VELA_GET,
  VELA_SET,
  VELA_DELETE,
  VELA_GET_ACTIVITY,
  /* Sets an element that no packet can be using. */
  VELA_OVERWRITE,
  /* The value of these two is a bit for each shard. The first gives the next
   * key in any of them, and the second gives them the owner in the key. */
  VELA_SCAN,
  VELA_SET_OWNER,
  /* Frees as many bytes of a ring as the key says, and gives the positions of
   * its tail and its head. The records between them are complete. */
  VELA_DRAIN
};

enum { VELA_MAX_SHARDS = 256, VELA_SHARD_SET_WORDS = VELA_MAX_SHARDS / 32 };
/* Only the fallback holds packets, while their state is on its way. */
enum vela_owner { VELA_HERE, VELA_AWAY, VELA_HELD };

/* What a card puts in front of a frame for the fallback. The EtherType is one
 * that IEEE 802 keeps for local use. */
enum vela_wrapper {
  VELA_WRAPPER_TYPE_AT = 12,
  VELA_WRAPPER_PORT_AT = 14,
  VELA_WRAPPER_SHARD_AT,
  VELA_WRAPPER_BYTES,
  VELA_WRAPPER_TYPE = 0x88b5
};

enum vela_reply {
  VELA_REPLY_DONE,
  VELA_REPLY_ABSENT,
  VELA_REPLY_FULL,
  VELA_REPLY_UNSUPPORTED,
  VELA_REPLY_PENDING
};

enum { VELA_PORTS = 2 };

enum vela_frame_geometry {
  /* A frame's positions count from this far before its first byte. */
  VELA_ORIGIN = 256,
  /* The room that the kernel gives XDP, measured from that first byte. */
  VELA_HEADROOM = 216,
  VELA_GROWTH_LIMIT = 3520,
  /* The cards' buffers are sized for jumbo frames. */
  VELA_CARD_BUFFER_BYTES = 10240,
  VELA_CARD_FRAME_BYTES = VELA_CARD_BUFFER_BYTES - VELA_ORIGIN
};

#endif
