/* A stand-in for NFD's path to the host. */

#ifndef VELA_STANDIN_PCI_OUT_H
#define VELA_STANDIN_PCI_OUT_H

enum { NFD_VNIC_TYPE_PF = 1, PCIE_DESC_RX_EOP = 1 << 7 };

struct nfd_out_input {
  unsigned int offset;
  unsigned int length;
  unsigned int flags;
  unsigned int checked;
};

void nfd_out_send_init(void);
unsigned int nfd_out_map_queue(unsigned int type, unsigned int vnic,
                               unsigned int queue);
unsigned int nfd_out_get_credit(unsigned int pcie_isl, unsigned int queue,
                                unsigned int count);
void nfd_out_fill_desc(struct nfd_out_input *desc, void *pkt_info,
                       unsigned int nbi, unsigned int ctm_split,
                       unsigned int pkt_start, unsigned int meta_len);
void nfd_out_check_ctm_only(struct nfd_out_input *desc);
void nfd_out_dummy_vlan(struct nfd_out_input *desc, unsigned int vlan,
                        unsigned int flags);
void nfd_out_send(unsigned int pcie_isl, unsigned int queue,
                  struct nfd_out_input *desc);

#endif
