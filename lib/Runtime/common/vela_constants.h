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
  VELA_ENDLESS_PASSES
};

/* How memory is reached. A window is memory that is not coherent. */
enum vela_engine { VELA_BULK, VELA_ATOMIC, VELA_WINDOW };

enum vela_update { VELA_ADD, VELA_AND, VELA_OR, VELA_XOR, VELA_EXCHANGE };

enum vela_insert_mode { VELA_ALWAYS, VELA_IF_ABSENT, VELA_IF_PRESENT };

/* The bits of an insert's outcome. */
enum vela_outcome { VELA_EXISTED = 1, VELA_STORED = 2 };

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
