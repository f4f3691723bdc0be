/* A stand-in for flowenv's packet engine functions. Fields are whole integers
 * here, so that they can hold this machine's addresses. */

#ifndef VELA_STANDIN_PKT_H
#define VELA_STANDIN_PKT_H

#include <nfp.h>

enum PKT_CTM_SIZE {
  PKT_CTM_SIZE_256,
  PKT_CTM_SIZE_512,
  PKT_CTM_SIZE_1024,
  PKT_CTM_SIZE_2048
};

struct nbi_meta_pkt_info {
  unsigned char isl;
  unsigned int pnum;
  unsigned int bls;
  unsigned int len;
  unsigned int split;
  uint64_t muptr;
};

struct nbi_meta_catamaran {
  struct nbi_meta_pkt_info pkt_info;
  unsigned int seq;
  unsigned int seqr;
  unsigned int port;
};

typedef struct {
  unsigned int size;
} pkt_status_t;

struct pkt_ms_info {
  unsigned int len_adj;
  unsigned int off_enc;
};

void pkt_nbi_recv(void *meta, size_t size);
void pkt_status_read(unsigned char isl, unsigned int pnum,
                     pkt_status_t *status);
void *pkt_ctm_ptr40(unsigned char isl, unsigned int pnum, unsigned int off);
void pkt_mac_egress_cmd_write(void *pbuf, unsigned char off, int l3_csum_ins,
                              int l4_csum_ins);
struct pkt_ms_info pkt_msd_write(void *pbuf, unsigned char off);
void pkt_nbi_send(unsigned char isl, unsigned int pnum,
                  const struct pkt_ms_info *msi, unsigned int len,
                  unsigned int nbi, unsigned int txq, unsigned int seqr,
                  unsigned int seq, enum PKT_CTM_SIZE ctm_buf_size);
void pkt_nbi_drop_seq(unsigned char isl, unsigned int pnum,
                      const struct pkt_ms_info *msi, unsigned int len,
                      unsigned int nbi, unsigned int txq, unsigned int seqr,
                      unsigned int seq, enum PKT_CTM_SIZE ctm_buf_size);
void pkt_ctm_free(unsigned char isl, unsigned int pnum);

#endif
