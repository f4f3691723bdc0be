/* The packet engine of the stand-in Agilio. Each thread has one packet at a
 * time, and must have given up all of it before it asks for the next. */

#include "harness.h"

#include <blm.h>
#include <nfp/mem_ring.h>
#include <pkt/pkt.h>
#include <vnic/pci_out.h>

#include <string.h>

enum {
  ISLAND = 32,
  SEQUENCER = 1,
  PREPEND_BYTES = 8,
  FRAME_OFFSET = 64 + PREPEND_BYTES,
  COMMAND_BYTES = 4,
  SCRIPT_BYTES = 8,
  LARGEST_CTM_BYTES = 2048,
  CHANNELS_PER_PORT = 16,
  QUEUES_PER_PORT = 128,
  /* 256 bytes each, in five CTMs. */
  MOST_PACKETS = 1280,
  GARBAGE = 0xa5
};

/* What goes with a packet of the harness. */
struct buffers {
  uint8_t *ctm;
  uint8_t *mu;
  enum PKT_CTM_SIZE ctm_size;
  unsigned int number;
  unsigned int command_offset;
  int owns_ctm;
  int owns_mu;
  int owes_sequence;
  int has_credit;
  uint8_t work[64];
};

static _Thread_local struct buffers *packet;
static _Thread_local int host_path_is_ready;
HARNESS_PER_THREAD(packet)
HARNESS_PER_THREAD(host_path_is_ready)

static uint8_t *byte_at(unsigned int offset) {
  harness_require(offset < VELA_CARD_BUFFER_BYTES, "the packet engine",
                  "the packet runs past its buffer");
  return standin_byte(
      (offset < 256U << packet->ctm_size ? packet->ctm : packet->mu) + offset);
}

static void require_packet(const char *function, unsigned char isl,
                           unsigned int pnum) {
  harness_require(packet && packet->owns_ctm && isl == ISLAND &&
                      pnum == packet->number,
                  function, "the thread does not own that packet");
}

static void notify_sequencer(const char *function, unsigned int seqr,
                             unsigned int seq) {
  harness_require(packet->owes_sequence && seqr == SEQUENCER &&
                      seq == packet->number,
                  function, "the sequencer is not waiting for that packet");
  packet->owes_sequence = 0;
}

static void deliver(unsigned int offset, unsigned int length,
                    uint32_t destination) {
  struct harness_packet *current = harness_current();
  harness_require(packet->owns_ctm && packet->owns_mu, "the packet engine",
                  "a freed packet was sent");
  for (current->length = 0; !HARNESS_SIMULATES && current->length < length;
       ++current->length) {
    current->bytes[current->length] = *byte_at(offset + current->length);
  }
  harness_require(!packet->owes_sequence, "the packet engine",
                  "the sequencer still waits for the last packet");
  packet = NULL;
  harness_finish(destination);
}

/* Before a thread asks for another. */
static void require_no_packet(const char *function) {
  if (packet) {
    harness_require(!packet->owns_ctm && !packet->owns_mu, function,
                    "the last packet's buffers leaked");
    harness_require(!packet->owes_sequence, function,
                    "the sequencer still waits for the last packet");
    packet = NULL;
    harness_finish(HARNESS_NOWHERE);
  }
}

void standin_add_work(mem_ring_addr_t ring, const void *data, size_t size) {
  harness_require(ring && packet, "mem_workq_add_work",
                  "there is no ring, or no packet");
  harness_require(ring->bytes >= size * MOST_PACKETS, "mem_workq_add_work",
                  "the ring could overflow");
  memcpy(packet->work, data, size);
  if (HARNESS_SIMULATES) {
    simulation_use_queue();
  }
  packet = NULL;
  harness_put(&ring->queue);
}

void standin_add_thread(mem_ring_addr_t ring, void *data, size_t size) {
  harness_require(ring != NULL, "mem_workq_add_thread", "there is no ring");
  require_no_packet("mem_workq_add_thread");
  if (!harness_take(&ring->queue)) {
    harness_exit_thread();
  }
  if (HARNESS_SIMULATES) {
    simulation_use_queue();
  }
  packet = harness_current()->attachment;
  memcpy(data, packet->work, size);
}

void pkt_nbi_recv(void *meta, size_t size) {
  harness_require(size == sizeof(struct nbi_meta_catamaran), "pkt_nbi_recv",
                  "the size is not that of the metadata");
  require_no_packet("pkt_nbi_recv");
  if (!harness_receive()) {
    harness_exit_thread();
  }

  struct harness_packet *current = harness_current();
  packet = current->attachment;
  if (!packet) {
    packet = current->attachment = harness_allocate(sizeof *packet);
    packet->ctm = harness_allocate(LARGEST_CTM_BYTES);
    packet->mu = harness_allocate(VELA_CARD_BUFFER_BYTES);
  }
  unsigned int end = FRAME_OFFSET + current->length;
  packet->ctm_size = PKT_CTM_SIZE_256;
  while (packet->ctm_size < PKT_CTM_SIZE_2048 &&
         end > 256U << packet->ctm_size) {
    ++packet->ctm_size;
  }
  memset(packet->ctm, GARBAGE, HARNESS_SIMULATES ? 0 : LARGEST_CTM_BYTES);
  for (unsigned int i = 0; i < current->length; ++i) {
    *byte_at(FRAME_OFFSET + i) = current->bytes[i];
  }
  packet->number = (unsigned int)(current->number % 1024);
  packet->owns_ctm = packet->owns_mu = packet->owes_sequence = 1;
  packet->command_offset = 0;
  *(struct nbi_meta_catamaran *)meta = (struct nbi_meta_catamaran){
      {ISLAND, packet->number, 0, PREPEND_BYTES + current->length,
       end > LARGEST_CTM_BYTES, (uintptr_t)packet->mu >> 11},
      packet->number,
      SEQUENCER,
      current->port * CHANNELS_PER_PORT};
}

void pkt_status_read(unsigned char isl, unsigned int pnum,
                     pkt_status_t *status) {
  require_packet("pkt_status_read", isl, pnum);
  status->size = packet->ctm_size;
}

void *pkt_ctm_ptr40(unsigned char isl, unsigned int pnum, unsigned int off) {
  require_packet("pkt_ctm_ptr40", isl, pnum);
  return packet->ctm + off;
}

static void overwrite_before(unsigned int offset, unsigned int bytes) {
  for (unsigned int i = 1; i <= bytes; ++i) {
    *byte_at(offset - i) = GARBAGE;
  }
}

void pkt_mac_egress_cmd_write(void *pbuf, unsigned char off, int l3_csum_ins,
                              int l4_csum_ins) {
  harness_require(pbuf == packet->ctm && !l3_csum_ins && !l4_csum_ins,
                  "pkt_mac_egress_cmd_write",
                  "only plain commands for the thread's packet are modelled");
  overwrite_before(off, COMMAND_BYTES);
  packet->command_offset = off - COMMAND_BYTES;
}

struct pkt_ms_info pkt_msd_write(void *pbuf, unsigned char off) {
  harness_require(pbuf == packet->ctm && off >= 16 && off <= 144,
                  "pkt_msd_write", "the offset is not from 16 to 144");
  overwrite_before(off, SCRIPT_BYTES);
  return (struct pkt_ms_info){0, off};
}

void pkt_nbi_send(unsigned char isl, unsigned int pnum,
                  const struct pkt_ms_info *msi, unsigned int len,
                  unsigned int nbi, unsigned int txq, unsigned int seqr,
                  unsigned int seq, enum PKT_CTM_SIZE ctm_buf_size) {
  require_packet("pkt_nbi_send", isl, pnum);
  notify_sequencer("pkt_nbi_send", seqr, seq);
  harness_require(msi->off_enc != 0 && msi->off_enc == packet->command_offset,
                  "pkt_nbi_send", "the script does not start on a MAC command");
  harness_require(nbi == 0 && ctm_buf_size == packet->ctm_size, "pkt_nbi_send",
                  "the NBI or the CTM buffer's size is wrong");
  deliver(msi->off_enc + COMMAND_BYTES, len - COMMAND_BYTES,
          txq / QUEUES_PER_PORT);
}

void pkt_nbi_drop_seq(unsigned char isl, unsigned int pnum,
                      const struct pkt_ms_info *msi, unsigned int len,
                      unsigned int nbi, unsigned int txq, unsigned int seqr,
                      unsigned int seq, enum PKT_CTM_SIZE ctm_buf_size) {
  (void)isl, (void)pnum, (void)msi, (void)len, (void)nbi, (void)txq;
  (void)ctm_buf_size;
  notify_sequencer("pkt_nbi_drop_seq", seqr, seq);
}

void pkt_ctm_free(unsigned char isl, unsigned int pnum) {
  require_packet("pkt_ctm_free", isl, pnum);
  packet->owns_ctm = 0;
}

void blm_buf_free(uint64_t muptr, unsigned int bls) {
  harness_require(packet->owns_mu && bls == 0 &&
                      muptr << 11 == (uintptr_t)packet->mu,
                  "blm_buf_free", "the thread does not own that buffer");
  packet->owns_mu = 0;
}

void nfd_out_send_init(void) { host_path_is_ready = 1; }

unsigned int nfd_out_map_queue(unsigned int type, unsigned int vnic,
                               unsigned int queue) {
  (void)type;
  return vnic + queue;
}

unsigned int nfd_out_get_credit(unsigned int pcie_isl, unsigned int queue,
                                unsigned int count) {
  (void)pcie_isl, (void)queue;
  packet->has_credit = 1;
  return count;
}

void nfd_out_fill_desc(struct nfd_out_input *desc, void *pkt_info,
                       unsigned int nbi, unsigned int ctm_split,
                       unsigned int pkt_start, unsigned int meta_len) {
  (void)nbi, (void)ctm_split;
  desc->offset = pkt_start - meta_len;
  desc->length = ((struct nbi_meta_pkt_info *)pkt_info)->len + meta_len;
}

void nfd_out_check_ctm_only(struct nfd_out_input *desc) { desc->checked = 1; }

void nfd_out_dummy_vlan(struct nfd_out_input *desc, unsigned int vlan,
                        unsigned int flags) {
  (void)vlan;
  desc->flags = flags;
}

void nfd_out_send(unsigned int pcie_isl, unsigned int queue,
                  struct nfd_out_input *desc) {
  (void)pcie_isl, (void)queue;
  harness_require(host_path_is_ready && packet->has_credit, "nfd_out_send",
                  "there is no credit, or nfd_out_send_init was not called");
  harness_require(desc->checked && (desc->flags & PCIE_DESC_RX_EOP),
                  "nfd_out_send", "the descriptor is incomplete");
  packet->has_credit = 0;
  deliver(desc->offset, desc->length, HARNESS_TO_HOST);
}
