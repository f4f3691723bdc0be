/* What the software NIC's threads, in nic.c, share with its wire. */

#ifndef VELA_NIC_H
#define VELA_NIC_H

#include "vela_local_card.h"
#include "vela_ring.h"

struct nic_settings {
  const char *trace;
  uint32_t packets_per_second;
  int loops;
  const char *interfaces[VELA_PORTS];
  uint32_t interface_count;
  const char *output;
  /* The least time that a thread spends on a packet of its own. */
  uint64_t service_ns;
};

extern struct nic {
  struct nic_settings settings;
  /* Each thread's receive queue. */
  struct vela_ring *queues;
  struct vela_link *_Atomic link;
  _Atomic uint64_t offered;
  _Atomic uint64_t processed;
  _Atomic uint64_t dropped;
  /* Whether the capture has no more packets. */
  atomic_int has_ended;
  atomic_int is_sampling;
} nic;

/* nic_wire.c. */
void nic_start_wire(void);
void nic_stop_receiving(void);
void nic_close_wire(void);
void nic_send(const uint8_t *bytes, uint32_t length, uint32_t port);
const char *nic_set_rate(uint32_t packets_per_second);
const char *nic_sample(uint32_t packets, const char *path);

#endif
