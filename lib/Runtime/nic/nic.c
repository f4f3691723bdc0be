/* The software NIC: threads that run the handler, each behind a receive queue
 * that drops when it is full. Its "devices" are these settings:
 *
 *   trace=FILE rate=PPS [loop]   or   interface=NAME [interface=NAME]
 *   output=FILE   service-ns=N */

#define _DEFAULT_SOURCE
#include "vela_nic.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

/* A throttled thread sleeps once it owes so much time, and makes up for as much
 * oversleeping. */
enum { THROTTLE_SLACK_NS = 1000000 };

struct nic nic;

static struct vela_card *local;
static atomic_int is_over;
static struct runner {
  struct vela_worker worker;
  pthread_t thread;
  int64_t debt_ns;
} runners[VELA_THREADS];

static void throttle(struct runner *runner, uint64_t now) {
  runner->debt_ns += (int64_t)nic.settings.service_ns;
  if (runner->debt_ns > THROTTLE_SLACK_NS) {
    usleep((unsigned)(runner->debt_ns / 1000));
    uint64_t later = runner->worker.thread.idle_since = vela_now_ns();
    runner->debt_ns -= (int64_t)(later - now);
    if (runner->debt_ns < -THROTTLE_SLACK_NS) {
      runner->debt_ns = -THROTTLE_SLACK_NS;
    }
  }
}

static void handle(struct runner *runner, const struct vela_ring_frame *frame) {
  struct vela_worker *worker = &runner->worker;
  vela_context t = &worker->thread;
  uint64_t now = vela_now_ns();
  vela_begin_packet(t, local->activity, now);
  vela_set_frame(worker, frame->bytes, frame->length, now);
  if (vela_redirects(t, local->activity, frame->length, frame->port)) {
    nic.dropped +=
        !vela_ring_push(&nic.link->redirected[t->number],
                        worker->buffer + t->start, vela_length(t), 0);
    vela_end_packet(t, local->activity, vela_now_ns());
    return;
  }
  uint32_t port =
      vela_wire_port(t, vela_process(t, frame->length, frame->port, 0));
  if (port < VELA_PORTS) {
    nic_send(worker->buffer + t->start, vela_length(t), port);
  }
  ++nic.processed;
  now = vela_now_ns();
  vela_end_packet(t, local->activity, now);
  throttle(runner, now);
}

static void *work(void *argument) {
  struct runner *runner = argument;
  struct vela_ring *queue = &nic.queues[runner->worker.thread.number];
  runner->worker.thread.idle_since = vela_now_ns();
  for (unsigned rests = 0; !is_over || vela_ring_count(queue) > 0;) {
    const struct vela_ring_frame *frame = vela_ring_peek(queue);
    if (frame) {
      handle(runner, frame);
      vela_ring_pop(queue);
      rests = 0;
    } else {
      vela_rest(rests++);
    }
  }
  return NULL;
}

static void open_link(const char *path) {
  size_t bytes = sizeof *nic.link + VELA_THREADS * sizeof(struct vela_ring);
  unlink(path);
  int file =
      open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  vela_require(file >= 0 && ftruncate(file, (off_t)bytes) == 0,
               "cannot make the fallback's queues");
  struct vela_link *link =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  vela_require(link != MAP_FAILED, "cannot map the fallback's queues");
  close(file);
  link->threads = VELA_THREADS;
  nic.link = link;
}

static void describe(FILE *output) {
  int has_ended = nic.has_ended;
  uint32_t waiting = nic.link ? vela_ring_count(&nic.link->returned) : 0;
  for (size_t thread = 0; thread < VELA_THREADS; ++thread) {
    waiting += vela_ring_count(&nic.queues[thread]);
  }
  fprintf(output,
          ",\"wire\":{\"offered\":%" PRIu64 ",\"processed\":%" PRIu64
          ",\"dropped\":%" PRIu64 ",\"waiting\":%" PRIu32
          ",\"has_ended\":%s,\"is_sampling\":%s}",
          (uint64_t)nic.offered, (uint64_t)nic.processed, (uint64_t)nic.dropped,
          waiting, has_ended ? "true" : "false",
          nic.is_sampling ? "true" : "false");
}

static void stop(void) {
  if (is_over) {
    return;
  }
  nic_stop_receiving();
  is_over = 1;
  for (size_t thread = 0; thread < VELA_THREADS; ++thread) {
    pthread_join(runners[thread].thread, NULL);
  }
  nic_close_wire();
}

static int starts_with(const char *setting, const char *name) {
  return strncmp(setting, name, strlen(name)) == 0;
}

static uint32_t get_number(const char *text) {
  char *end = NULL;
  unsigned long long number = strtoull(text, &end, 10);
  vela_require(end != text && *end == '\0' && number <= UINT32_MAX,
               "expected a whole number");
  return (uint32_t)number;
}

static void apply(struct nic_settings *settings, const char *setting) {
  const char *value = setting + strcspn(setting, "=") + 1;
  if (strcmp(setting, "loop") == 0) {
    settings->loops = 1;
  } else if (starts_with(setting, "trace=")) {
    settings->trace = value;
  } else if (starts_with(setting, "output=")) {
    settings->output = value;
  } else if (starts_with(setting, "rate=")) {
    settings->packets_per_second = get_number(value);
  } else if (starts_with(setting, "service-ns=")) {
    settings->service_ns = get_number(value);
  } else {
    vela_require(starts_with(setting, "interface=") &&
                     settings->interface_count < VELA_PORTS,
                 "expected trace=, rate=, loop, output=, service-ns= or up to "
                 "two interface=");
    settings->interfaces[settings->interface_count++] = value;
  }
}

struct vela_card *vela_card_open(int count, char **devices) {
  static const struct vela_wire wire = {open_link, describe, nic_set_rate,
                                        nic_sample, stop};
  vela_wire = &wire;
  for (int index = 0; index < count; ++index) {
    apply(&nic.settings, devices[index]);
  }
  vela_require((nic.settings.trace != NULL) !=
                   (nic.settings.interface_count > 0),
               "give trace=FILE or interface=NAME");
  local = vela_make_local_card();
  nic.queues = mmap(NULL, VELA_THREADS * sizeof *nic.queues,
                    PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  vela_require(nic.queues != MAP_FAILED, "out of memory");
  nic_start_wire();
  for (uint32_t thread = 0; thread < VELA_THREADS; ++thread) {
    struct runner *runner = &runners[thread];
    vela_start_worker(&runner->worker, local->state, thread);
    vela_require(pthread_create(&runner->thread, NULL, work, runner) == 0,
                 "cannot start a thread");
  }
  return local;
}

void vela_card_close(struct vela_card *card) {
  stop();
  vela_free_local_card(card);
}
