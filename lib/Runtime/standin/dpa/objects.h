/* The objects of the stand-in BlueField-3. Every handle of the host's APIs
 * points to one, and each knows what it was made from. */

#ifndef VELA_STANDIN_OBJECTS_H
#define VELA_STANDIN_OBJECTS_H

#include "harness.h"

#include <stddef.h>
#include <stdint.h>

/* Fills memory that the card leaves undefined. */
enum { GARBAGE = 0xa5 };

enum kind {
  DEVICE,
  PROCESS,
  REGION,
  KEY,
  WINDOW,
  HANDLER,
  COMPLETIONS,
  RECEIVES,
  SENDS,
  TRANSPORT_DOMAIN,
  QUEUE_TABLE,
  TIR,
  RX_DOMAIN,
  FDB_DOMAIN,
  TABLE,
  MATCHER,
  RULE,
  ACTION,
  TAG
};

enum { MATCH_BYTES = 64, DEVICES = VELA_PORTS + 1 };

struct object {
  /* First, since it is a region's key. */
  uint32_t number;
  enum kind kind;
  int is_destroyed;
  /* Neither may be destroyed before this is. */
  struct object *parent;
  struct object *target;
  unsigned users;
  /* The objects whose parent this is. */
  struct object *latest_child;
  struct object *sibling;
  /* The device that it belongs to. */
  unsigned device;

  /* A key's or a region's memory, a queue's ring, a handler's argument. */
  uint64_t address;
  /* Bytes of that memory, or entries of a ring or of `queues`. */
  uint64_t size;
  uint64_t doorbell;
  /* A table's level, a matcher's priority, an action's vport, the tag of a
   * tag or a rule, the number of a handler's thread. */
  uint32_t value;
  /* How many entries a queue has had. */
  uint32_t produced;
  /* How many packets a receive queue holds. */
  uint32_t waiting;
  /* Whether a completion queue is armed, or a rule has reached the switch. */
  int is_armed;
  void (*function)(void);
  struct harness_queue inbox;
  struct object **queues;
  uint8_t match[MATCH_BYTES];
};

struct object *make_object(enum kind kind, void *parent, void *target);
/* Both end the program, naming `function`, unless there is such an object. */
struct object *get_object(const char *function, const void *handle,
                          enum kind kind);
struct object *find_object(const char *function, uint32_t number,
                           enum kind kind);
struct object *get_device(unsigned index);
struct object *get_process(void);
int is_within(const struct object *memory, uint64_t address, uint64_t bytes);

/* Where the rules lead a packet that is sent on a device. */
unsigned find_destination(unsigned device);
/* What is bound to one activation or remote call ends. */
void end_activation(const char *function);
void run_handler(unsigned number);

#endif
