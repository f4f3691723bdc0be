/* The host's fallback: handles the packets of the shards that a card has given
 * it. A packet for the card's port n leaves by DPDK's port n. Without a socket
 * it handles every packet of its ports.
 *
 * Usage: fallback EAL-OPTIONS... [-- NFCTL-SOCKET] */

#include "vela_fallback.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <rte_eal.h>
#include <rte_ethdev.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFERS = 8191, DESCRIPTORS = 512 };

struct fallback fallback;
static const char *socket_path;

static void start_ports(void) {
  fallback.pool = rte_pktmbuf_pool_create(
      "frames", BUFFERS, 0, 0, RTE_PKTMBUF_HEADROOM + VELA_CARD_BUFFER_BYTES,
      SOCKET_ID_ANY);
  vela_require(fallback.pool != NULL,
               "DPDK has too little memory; give it -m 160");
  fallback.ports = rte_eth_dev_count_avail();
  vela_require(fallback.ports > 0, "DPDK has no port");
  for (uint16_t port = 0; port < fallback.ports; ++port) {
    struct rte_eth_conf configuration = {0};
    unsigned node = (unsigned)rte_eth_dev_socket_id(port);
    vela_require(rte_eth_dev_configure(port, 1, 1, &configuration) == 0 &&
                     rte_eth_rx_queue_setup(port, 0, DESCRIPTORS, node, NULL,
                                            fallback.pool) == 0 &&
                     rte_eth_tx_queue_setup(port, 0, DESCRIPTORS, node, NULL) ==
                         0 &&
                     rte_eth_dev_start(port) == 0,
                 "cannot start a port");
    rte_eth_promiscuous_enable(port);
  }
}

static void map_link(void) {
  char path[sizeof(struct sockaddr_un) + sizeof VELA_LINK_SUFFIX];
  snprintf(path, sizeof path, "%s" VELA_LINK_SUFFIX, socket_path);
  int file = open(path, O_RDWR | O_CLOEXEC);
  struct stat status;
  if (file < 0) {
    return;
  }
  vela_require(fstat(file, &status) == 0, "cannot map the NIC's queues");
  fallback.link = mmap(NULL, (size_t)status.st_size, PROT_READ | PROT_WRITE,
                       MAP_SHARED, file, 0);
  vela_require(fallback.link != MAP_FAILED, "cannot map the NIC's queues");
  close(file);
}

/* Returns with nfctl's first order waiting, so it has been accepted. */
static int attach(void) {
  struct vela_shards all = vela_all_shards();
  vela_give_owner(fallback.card, &all, VELA_AWAY);
  int peer = vela_connect(socket_path);
  vela_require(peer >= 0, "nothing listens on that socket");
  char first = 0;
  vela_require(dprintf(peer, "fallback %lu\n", (unsigned long)VELA_PROGRAM_ID) >
                       0 &&
                   recv(peer, &first, 1, MSG_PEEK) == 1,
               "nfctl refused this fallback");
  map_link();
  /* What an earlier fallback left there is long out of date. */
  for (size_t thread = 0; fallback.link && thread < fallback.link->threads;
       ++thread) {
    struct vela_ring *ring = &fallback.link->redirected[thread];
    ring->popped = ring->pushed;
  }
  return peer;
}

static void *serve(void *peer) {
  fallback_serve(*(int *)peer);
  fallback.is_over = 1;
  return NULL;
}

/* nfctl takes the shards home, and then hangs up. */
static void *await_signals(void *signals) {
  static const char release[] = "release\n";
  for (int signal = 0; sigwait(signals, &signal) == 0;) {
    int peer = fallback.is_alone ? -1 : vela_connect(socket_path);
    if (peer < 0) {
      fallback.is_over = 1;
    } else {
      vela_send_bytes(peer, release, strlen(release));
      close(peer);
    }
  }
  return NULL;
}

int main(int argc, char **argv) {
  static sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, NULL);
  int used = rte_eal_init(argc, argv);
  vela_require(used >= 0 && argc - used <= 2,
               "usage: fallback EAL-OPTIONS... [-- NFCTL-SOCKET]");
  vela_require(rte_lcore_count() <= VELA_THREADS, "there are too many lcores");
  socket_path = argc - used == 2 ? argv[used + 1] : NULL;
  fallback.is_alone = !socket_path;
  fallback.card = vela_make_local_card();
  start_ports();

  static int peer;
  pthread_t thread;
  if (!fallback.is_alone) {
    peer = attach();
    vela_require(
        rte_ctrl_thread_create(&thread, "orders", NULL, serve, &peer) == 0,
        "cannot start a thread");
  }
  vela_require(rte_ctrl_thread_create(&thread, "signals", NULL, await_signals,
                                      &signals) == 0,
               "cannot start a thread");
  fallback_run_lcores();
  for (uint16_t port = 0; port < fallback.ports; ++port) {
    rte_eth_dev_stop(port);
    rte_eth_dev_close(port);
  }
  rte_eal_cleanup();
  printf("%" PRIu64 " processed, %" PRIu64 " dropped\n",
         (uint64_t)fallback.processed, (uint64_t)fallback.dropped);
  return EXIT_SUCCESS;
}
