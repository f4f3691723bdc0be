/* The microengines of the stand-in Agilio, and the host's way to its
 * symbols. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "vela_card.h"

#include <string.h>
#include <unistd.h>

/* After those, since it takes over the name `sleep`. */
#include <nfp/me.h>
#include <nfp/mem_atomic.h>
#include <nfp_nffw.h>

/* The roles are numbered as in main.c. */
enum { WORKER, DISPATCHER, CONTROLLER };
enum { FIRST_ISLAND = 32, FIRST_ME_ID = 4, CONTEXTS = 8 };
#if HARNESS_SIMULATES
#include "simulation/simulation.h"
enum { DISPATCHERS = SIMULATION_DISPATCHERS };
#else
enum { DISPATCHERS = 2 };
#endif

struct nfp_rtsym {
  uint32_t *words;
  size_t bytes;
};

extern uint32_t vela_mailbox[VELA_REQUEST_WORDS];
static const struct nfp_rtsym mailbox = {vela_mailbox, sizeof vela_mailbox};

static _Thread_local unsigned role;
static _Thread_local unsigned me;
static _Thread_local unsigned context;
HARNESS_PER_THREAD(role)
HARNESS_PER_THREAD(me)
HARNESS_PER_THREAD(context)

unsigned standin_role(void) { return role; }
unsigned ctx(void) { return context; }

unsigned standin_me(void) {
  return (FIRST_ISLAND + me / VELA_WORKER_MES_PER_ISLAND) << 4 |
         (FIRST_ME_ID + me % VELA_WORKER_MES_PER_ISLAND);
}

void standin_kill(void) { harness_exit_thread(); }

unsigned long long me_tsc_read(void) {
  return harness_nanoseconds() / VELA_NS_PER_TICK;
}

void standin_sleep(unsigned int cycles) {
  harness_require(cycles < (1U << 20), "sleep", "the time is too long");
  if (role == CONTROLLER) {
    usleep(200);
  } else {
    harness_yield();
  }
}

static void run_worker(unsigned thread) {
  me = thread / CONTEXTS;
  context = thread % CONTEXTS;
  if (HARNESS_SIMULATES) {
    simulation_start_thread(thread, 0);
  }
  standin_thread_main();
}

static void run_dispatcher(unsigned number) {
  role = DISPATCHER;
  if (HARNESS_SIMULATES) {
    simulation_start_thread(number, 1);
  }
  standin_thread_main();
}

static void run_controller(unsigned unused) {
  (void)unused;
  role = CONTROLLER;
  standin_thread_main();
}

struct vela_card *standin_open(void) {
  char *number = "0";
  harness_spawn(run_controller, 0, 1);
  return vela_card_open(1, &number);
}

void standin_start(void) {
  for (unsigned thread = 0; thread < VELA_THREADS; ++thread) {
    harness_spawn(run_worker, thread, 0);
  }
  for (unsigned count = 0; VELA_IS_STEERED && count < DISPATCHERS; ++count) {
    harness_spawn(run_dispatcher, count, 0);
  }
}

struct nfp_device *nfp_device_open(unsigned int number) {
  return number == 0 ? harness_allocate(1) : NULL;
}

void nfp_device_close(struct nfp_device *device) { (void)device; }

const struct nfp_rtsym *nfp_rtsym_lookup(struct nfp_device *device,
                                         const char *name) {
  (void)device;
  return strcmp(name, "_vela_mailbox") == 0 ? &mailbox : NULL;
}

size_t nfp_rtsym_size(const struct nfp_rtsym *symbol) { return symbol->bytes; }

/* Only each word is moved at once, and the host waits for each. */
static ssize_t move_words(const struct nfp_rtsym *symbol, uint32_t *words,
                          size_t bytes, size_t offset, int is_write) {
  if (offset + bytes > symbol->bytes || (offset | bytes) % 4 != 0) {
    return -1;
  }
  for (size_t word = 0; word < bytes / 4; ++word) {
    uint32_t data = words[word];
    standin_atomic(&data, symbol->words + offset / 4 + word, 4,
                   is_write ? STANDIN_STORE : STANDIN_KEEP, 1);
    words[word] = is_write ? words[word] : data;
  }
  return (ssize_t)bytes;
}

ssize_t nfp_rtsym_read(struct nfp_device *device,
                       const struct nfp_rtsym *symbol, void *buffer,
                       size_t bytes, size_t offset) {
  (void)device;
  return move_words(symbol, buffer, bytes, offset, 0);
}

ssize_t nfp_rtsym_write(struct nfp_device *device,
                        const struct nfp_rtsym *symbol, void *buffer,
                        size_t bytes, size_t offset) {
  (void)device;
  return move_words(symbol, buffer, bytes, offset, 1);
}
