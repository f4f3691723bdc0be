/* A stand-in for the parts of rdma-core that a DPA's host program uses. It is
 * in a folder of its own, so that a test can put the real header in its
 * place. */

#ifndef VELA_STANDIN_MLX5DV_H
#define VELA_STANDIN_MLX5DV_H

#include <stddef.h>
#include <stdint.h>

struct ibv_device;
struct ibv_context;
struct ibv_pd;
struct mlx5dv_devx_obj;
struct mlx5dv_dr_domain;
struct mlx5dv_dr_table;
struct mlx5dv_dr_matcher;
struct mlx5dv_dr_rule;
struct mlx5dv_dr_action;

enum { IBV_ACCESS_LOCAL_WRITE = 1 };
enum mlx5dv_dr_domain_type {
  MLX5DV_DR_DOMAIN_TYPE_NIC_RX,
  MLX5DV_DR_DOMAIN_TYPE_FDB
};

enum mlx5dv_dr_domain_sync_flags {
  MLX5DV_DR_DOMAIN_SYNC_FLAGS_SW = 1,
  MLX5DV_DR_DOMAIN_SYNC_FLAGS_HW = 2
};

struct ibv_mr {
  uint32_t lkey;
};

struct mlx5_wqe_data_seg {
  uint32_t standin_bytes;
  uint32_t standin_lkey;
  uint64_t standin_address;
};

struct mlx5dv_flow_match_parameters {
  size_t match_sz;
  uint64_t match_buf[];
};

struct ibv_device **ibv_get_device_list(int *count);
void ibv_free_device_list(struct ibv_device **devices);
const char *ibv_get_device_name(struct ibv_device *device);
struct ibv_context *ibv_open_device(struct ibv_device *device);
struct ibv_mr *ibv_reg_mr(struct ibv_pd *domain, void *memory, size_t bytes,
                          int access);
void mlx5dv_set_data_seg(struct mlx5_wqe_data_seg *segment, uint32_t bytes,
                         uint32_t lkey, uintptr_t address);

struct mlx5dv_devx_obj *mlx5dv_devx_obj_create(struct ibv_context *device,
                                               const void *command,
                                               size_t bytes, void *reply,
                                               size_t reply_bytes);
struct mlx5dv_dr_domain *
mlx5dv_dr_domain_create(struct ibv_context *device,
                        enum mlx5dv_dr_domain_type type);
struct mlx5dv_dr_table *mlx5dv_dr_table_create(struct mlx5dv_dr_domain *domain,
                                               uint32_t level);
struct mlx5dv_dr_matcher *
mlx5dv_dr_matcher_create(struct mlx5dv_dr_table *table, uint16_t priority,
                         uint8_t criteria,
                         struct mlx5dv_flow_match_parameters *mask);
struct mlx5dv_dr_rule *
mlx5dv_dr_rule_create(struct mlx5dv_dr_matcher *matcher,
                      struct mlx5dv_flow_match_parameters *value, size_t count,
                      struct mlx5dv_dr_action *actions[]);
struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_devx_tir(struct mlx5dv_devx_obj *tir);
struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_table(struct mlx5dv_dr_table *table);
struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_vport(struct mlx5dv_dr_domain *domain,
                                   uint32_t vport);
struct mlx5dv_dr_action *mlx5dv_dr_action_create_tag(uint32_t tag);
int mlx5dv_dr_domain_sync(struct mlx5dv_dr_domain *domain, uint32_t flags);

#define ibv_close_device standin_destroy
#define ibv_dereg_mr standin_destroy
#define mlx5dv_devx_obj_destroy standin_destroy
#define mlx5dv_dr_domain_destroy standin_destroy
#define mlx5dv_dr_table_destroy standin_destroy
#define mlx5dv_dr_matcher_destroy standin_destroy
#define mlx5dv_dr_rule_destroy standin_destroy
#define mlx5dv_dr_action_destroy standin_destroy

#endif
