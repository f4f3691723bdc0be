// NATLB, the layer-4 load balancer of the Vela paper.
//
// A client's packets to a virtual address go to one of the 16 back ends in that
// address's group. The balancer counts each back end's packets and tracks the
// least loaded one of each group, for the control plane to read.
//
// Vela finds three atomic blocks: conn_table, dip_cntr and {min_load, min_dip}.
// Only the last needs a lock. The program itself has none, nor any atomic.
//
// As in the paper, a client keeps its back end whichever address it calls. That
// ties all groups together, so none can move to the host without the others.
// With -DPER_GROUP a client has a back end in each group, and they can.

#include "../headers.h"

enum {
  CONNECTIONS = 131072,
  GROUP_BITS = 8,
  MEMBER_BITS = 4,
  GROUPS = 1 << GROUP_BITS,
  BACK_ENDS = GROUPS << MEMBER_BITS,
  // Back end n has the address 10.0.0.0 + n.
  FIRST_BACK_END = 0x0a000000
};

struct client {
  __be32 address;
#ifdef PER_GROUP
  __u32 vip_id;
#endif
};

struct connection {
  __u32 dip_id;
  __be32 dip;
  __u8 for_control_plane[24];
};

struct {
  __uint(type, BPF_MAP_TYPE_HASH);
  __uint(max_entries, CONNECTIONS);
  __type(key, struct client);
  __type(value, struct connection);
} conn_table SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, BACK_ENDS);
  __type(key, __u32);
  __type(value, __u32);
} dip_cntr SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, GROUPS);
  __type(key, __u32);
  __type(value, __u32);
} min_load SEC(".maps"), min_dip SEC(".maps");

// A new client gets a back end by hash. Null if the table is full.
static __always_inline struct connection *find_connection(__be32 address,
                                                          __u32 vip_id) {
  struct client client = {.address = address};
#ifdef PER_GROUP
  client.vip_id = vip_id;
#endif
  struct connection *known = bpf_map_lookup_elem(&conn_table, &client);
  if (known)
    return known;
  __u32 dip_id = (vip_id << MEMBER_BITS) | hash_to_bits(address, MEMBER_BITS);
  struct connection fresh = {dip_id, bpf_htonl(FIRST_BACK_END + dip_id), {0}};
  bpf_map_update_elem(&conn_table, &client, &fresh, BPF_NOEXIST);
  return bpf_map_lookup_elem(&conn_table, &client);
}

static __always_inline void track_load(__u32 vip_id, __u32 dip_id) {
  __u32 *counter = bpf_map_lookup_elem(&dip_cntr, &dip_id);
  __u32 *least = bpf_map_lookup_elem(&min_load, &vip_id);
  __u32 *best = bpf_map_lookup_elem(&min_dip, &vip_id);
  if (!counter || !least || !best)
    return;

  __u32 load = ++*counter;
  if (*least == 0 || load < *least) {
    *best = dip_id;
    *least = load;
  } else if (*best == dip_id) {
    *least = load;
  }
}

SEC("xdp")
int natlb(struct xdp_md *context) {
  struct iphdr *ip = find_ipv4(context);
  if (!ip)
    return XDP_PASS;

  __u32 vip_id = hash_to_bits(ip->daddr, GROUP_BITS);
  struct connection *connection = find_connection(ip->saddr, vip_id);
  if (!connection)
    return XDP_PASS;

  track_load(vip_id, connection->dip_id);
  set_destination(ip, get_end(context), connection->dip);
  return XDP_TX;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
