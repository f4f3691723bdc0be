/* Where the software NIC's packets come from, and where they go. One thread
 * deals them to the receive queues in turn. */

#define _DEFAULT_SOURCE
#include "vela_nic.h"

#include <pcap/pcap.h>
#include <poll.h>
#include <pthread.h>

/* If the thread is held up, it offers no more than so much time's packets at
 * once; a wire has no such bursts. */
enum { MOST_BACKLOG_NS = 10000000, BATCH = 256 };

static pthread_t feeder;
static atomic_int is_over;
static _Atomic uint32_t rate;
static pcap_t *capture, *writer, *interfaces[VELA_PORTS];

/* It guards the two files. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pcap_dumper_t *output, *sample;
static uint32_t still_to_sample;

static void write_frame(pcap_dumper_t *file, const uint8_t *bytes,
                        uint32_t length) {
  struct pcap_pkthdr header = {.caplen = length, .len = length};
  gettimeofday(&header.ts, NULL);
  pcap_dump((u_char *)file, &header, bytes);
}

void nic_send(const uint8_t *bytes, uint32_t length, uint32_t port) {
  if (interfaces[port]) {
    pcap_inject(interfaces[port], bytes, length);
  }
  if (output) {
    pthread_mutex_lock(&lock);
    write_frame(output, bytes, length);
    pthread_mutex_unlock(&lock);
  }
}

const char *nic_sample(uint32_t packets, const char *path) {
  if (nic.is_sampling || packets == 0) {
    return "a sample has at least one packet, and there is one at a time";
  }
  pthread_mutex_lock(&lock);
  sample = pcap_dump_open(writer, path);
  still_to_sample = packets;
  int is_open = nic.is_sampling = sample != NULL;
  pthread_mutex_unlock(&lock);
  return is_open ? NULL : "cannot write that file";
}

const char *nic_set_rate(uint32_t packets_per_second) {
  rate = packets_per_second;
  return nic.settings.trace ? NULL : "an interface sets its own rate";
}

static int enqueue(const uint8_t *bytes, uint32_t length, uint32_t port) {
  static uint32_t turn;
  turn = (turn + 1) % VELA_THREADS;
  return vela_ring_push(&nic.queues[turn], bytes, length, port);
}

static void offer(const struct pcap_pkthdr *header, const uint8_t *bytes,
                  uint32_t port) {
  ++nic.offered;
  if (header->caplen != header->len || header->len > VELA_CARD_FRAME_BYTES) {
    ++nic.dropped;
    return;
  }
  nic.dropped += !enqueue(bytes, header->len, port);
  if (nic.is_sampling) {
    pthread_mutex_lock(&lock);
    write_frame(sample, bytes, header->len);
    if (--still_to_sample == 0) {
      pcap_dump_close(sample);
      nic.is_sampling = 0;
    }
    pthread_mutex_unlock(&lock);
  }
}

static void take_returned(void) {
  struct vela_link *link = nic.link;
  const struct vela_ring_frame *frame = NULL;
  while (link && (frame = vela_ring_peek(&link->returned)) &&
         enqueue(frame->bytes + VELA_WRAPPER_BYTES,
                 frame->length - VELA_WRAPPER_BYTES,
                 frame->bytes[VELA_WRAPPER_PORT_AT])) {
    vela_ring_pop(&link->returned);
  }
}

static void open_capture(void) {
  char problem[PCAP_ERRBUF_SIZE];
  capture = pcap_open_offline(nic.settings.trace, problem);
  vela_require(capture != NULL, problem);
  vela_require(pcap_datalink(capture) == DLT_EN10MB,
               "the capture is not of Ethernet");
}

static void play_capture(void) {
  static double due_ns;
  double now = (double)vela_now_ns();
  uint32_t own_rate = rate;
  if (own_rate == 0 || due_ns > now + 1e9 / own_rate) {
    due_ns = now;
  } else if (due_ns < now - MOST_BACKLOG_NS) {
    due_ns = now - MOST_BACKLOG_NS;
  }
  while (due_ns < now && !nic.has_ended) {
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    int result = pcap_next_ex(capture, &header, &bytes);
    vela_require(result != PCAP_ERROR, pcap_geterr(capture));
    if (result == 1) {
      offer(header, bytes, 0);
      due_ns += 1e9 / own_rate;
    } else if (nic.settings.loops && nic.offered > 0) {
      pcap_close(capture);
      open_capture();
    } else {
      nic.has_ended = 1;
    }
  }
  vela_rest(4);
}

static void read_interfaces(void) {
  static uint32_t lost[VELA_PORTS];
  struct pollfd watched[VELA_PORTS];
  for (uint32_t port = 0; port < nic.settings.interface_count; ++port) {
    watched[port] = (struct pollfd){
        .fd = pcap_get_selectable_fd(interfaces[port]), .events = POLLIN};
  }
  poll(watched, nic.settings.interface_count, 1);
  for (uint32_t port = 0; port < nic.settings.interface_count; ++port) {
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    int result = watched[port].revents != 0;
    for (int count = 0; result == 1 && count < BATCH; ++count) {
      result = pcap_next_ex(interfaces[port], &header, &bytes);
      vela_require(result != PCAP_ERROR, pcap_geterr(interfaces[port]));
      if (result == 1) {
        offer(header, bytes, port);
      }
    }
    struct pcap_stat kernel;
    if (result == 1 && pcap_stats(interfaces[port], &kernel) == 0) {
      nic.offered += kernel.ps_drop - lost[port];
      nic.dropped += kernel.ps_drop - lost[port];
      lost[port] = kernel.ps_drop;
    }
  }
}

static void *feed(void *unused) {
  while (!is_over || (nic.link && vela_ring_count(&nic.link->returned) > 0)) {
    if (!is_over) {
      (capture ? play_capture : read_interfaces)();
    }
    take_returned();
  }
  return unused;
}

static pcap_t *open_interface(const char *name) {
  char problem[PCAP_ERRBUF_SIZE];
  pcap_t *interface = pcap_create(name, problem);
  vela_require(interface != NULL, problem);
  pcap_set_snaplen(interface, VELA_CARD_FRAME_BYTES);
  pcap_set_promisc(interface, 1);
  pcap_set_immediate_mode(interface, 1);
  int status = pcap_activate(interface);
  snprintf(problem, sizeof problem, "%s: %s", name, pcap_statustostr(status));
  vela_require(status >= 0, problem);
  vela_require(pcap_datalink(interface) == DLT_EN10MB,
               "the interface is not of Ethernet");
  vela_require(pcap_setdirection(interface, PCAP_D_IN) == 0 &&
                   pcap_setnonblock(interface, 1, problem) == 0,
               pcap_geterr(interface));
  return interface;
}

void nic_start_wire(void) {
  rate = nic.settings.packets_per_second;
  writer = pcap_open_dead(DLT_EN10MB, VELA_CARD_BUFFER_BYTES);
  if (nic.settings.trace) {
    open_capture();
  }
  for (uint32_t port = 0; port < nic.settings.interface_count; ++port) {
    interfaces[port] = open_interface(nic.settings.interfaces[port]);
  }
  if (nic.settings.output) {
    output = pcap_dump_open(writer, nic.settings.output);
    vela_require(output != NULL, pcap_geterr(writer));
  }
  vela_require(pthread_create(&feeder, NULL, feed, NULL) == 0,
               "cannot start a thread");
}

void nic_stop_receiving(void) {
  is_over = 1;
  pthread_join(feeder, NULL);
}

void nic_close_wire(void) {
  if (output) {
    vela_require(pcap_dump_flush(output) == 0 &&
                     !ferror(pcap_dump_file(output)),
                 "cannot write the output");
    pcap_dump_close(output);
  }
  if (nic.is_sampling) {
    pcap_dump_close(sample);
  }
}
