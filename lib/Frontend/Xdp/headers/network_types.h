/* The kernel's networking types that its user-space headers lack. They are
 * included for programs that turn out to use them without defining them. */

#ifndef VELA_NETWORK_TYPES_H
#define VELA_NETWORK_TYPES_H

#include <linux/types.h>

enum {
  TCP_ESTABLISHED = 1,
  TCP_SYN_SENT,
  TCP_SYN_RECV,
  TCP_FIN_WAIT1,
  TCP_FIN_WAIT2,
  TCP_TIME_WAIT,
  TCP_CLOSE,
  TCP_CLOSE_WAIT,
  TCP_LAST_ACK,
  TCP_LISTEN,
  TCP_CLOSING,
  TCP_NEW_SYN_RECV
};

struct vlan_ethhdr {
  unsigned char h_dest[6];
  unsigned char h_source[6];
  __be16 h_vlan_proto;
  __be16 h_vlan_TCI;
  __be16 h_vlan_encapsulated_proto;
};

struct arphdr {
  __be16 ar_hrd;
  __be16 ar_pro;
  unsigned char ar_hln;
  unsigned char ar_pln;
  __be16 ar_op;
};

struct frag_hdr {
  __u8 nexthdr;
  __u8 reserved;
  __be16 frag_off;
  __be32 identification;
};

struct gre_base_hdr {
  __be16 flags;
  __be16 protocol;
};

struct sctphdr {
  __be16 source;
  __be16 dest;
  __be32 vtag;
  __le32 checksum;
};

struct vxlanhdr {
  __be32 vx_flags;
  __be32 vx_vni;
};

#endif
