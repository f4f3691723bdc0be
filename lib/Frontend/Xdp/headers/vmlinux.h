/* Stands in for a vmlinux.h that the program's build would have generated from
 * a running kernel. It has the types that packet code uses. */

#ifndef __VMLINUX_H__
#define __VMLINUX_H__

#include <linux/bpf.h>
#include <linux/icmpv6.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/in6.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/tcp.h>
#include <linux/udp.h>

#include "kernel_types.h"

/* Generated headers have no macros, so programs define these themselves. */
#undef ETH_ALEN
#undef ETH_HLEN
#undef ETH_P_8021AD
#undef ETH_P_8021Q
#undef ETH_P_ARP
#undef ETH_P_IP
#undef ETH_P_IPV6

struct vlan_hdr {
  __be16 h_vlan_TCI;
  __be16 h_vlan_encapsulated_proto;
};

struct icmphdr {
  __u8 type;
  __u8 code;
  __sum16 checksum;
  union {
    struct {
      __be16 id;
      __be16 sequence;
    } echo;
    __be32 gateway;
  } un;
};

#endif
