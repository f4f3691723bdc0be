/* A stand-in for FlexIO's queues. Entries have their real sizes, but only the
 * accessors know their fields. */

#ifndef VELA_STANDIN_FLEXIO_DEV_QUEUE_ACCESS_H
#define VELA_STANDIN_FLEXIO_DEV_QUEUE_ACCESS_H

#include <libflexio-dev/flexio_dev.h>

struct flexio_dev_cqe64 {
  uint32_t standin_bytes;
  uint16_t standin_counter;
  uint8_t standin_reserved[51];
  uint8_t standin_tag[3];
  uint8_t standin_more_reserved[3];
  uint8_t standin_opcode_and_owner;
};

struct flexio_dev_wqe_rcv_data_seg {
  uint32_t standin_bytes;
  uint32_t standin_lkey;
  uint64_t standin_address;
};

union flexio_dev_sqe_seg {
  struct {
    uint32_t index;
    uint32_t queue;
  } standin_control;
  uint32_t standin_is_ethernet;
  struct {
    uint32_t bytes;
    uint32_t lkey;
    uint64_t address;
  } standin_data;
};

enum { MLX5_CTRL_SEG_CE_CQE_ON_CQE_ERROR };
enum flexio_ctrl_seg { FLEXIO_CTRL_SEG_SEND_EN };

uint8_t flexio_dev_cqe_get_owner(struct flexio_dev_cqe64 *cqe);
uint8_t flexio_dev_cqe_get_opcode(struct flexio_dev_cqe64 *cqe);
uint16_t flexio_dev_cqe_get_wqe_counter(struct flexio_dev_cqe64 *cqe);
uint32_t flexio_dev_cqe_get_byte_cnt(struct flexio_dev_cqe64 *cqe);
void *flexio_dev_rwqe_get_addr(struct flexio_dev_wqe_rcv_data_seg *rwqe);

flexio_dev_status_t flexio_dev_swqe_seg_ctrl_set(union flexio_dev_sqe_seg *swqe,
                                                 uint32_t sq_pi,
                                                 uint32_t sq_number,
                                                 uint32_t ce,
                                                 enum flexio_ctrl_seg type);
flexio_dev_status_t flexio_dev_swqe_seg_eth_set(union flexio_dev_sqe_seg *swqe,
                                                uint16_t cs_swp_flags,
                                                uint16_t mss,
                                                uint16_t inline_hdr_bsz,
                                                const uint8_t *inline_hdrs);
flexio_dev_status_t
flexio_dev_swqe_seg_mem_ptr_data_set(union flexio_dev_sqe_seg *swqe,
                                     uint32_t data_sz, uint32_t lkey,
                                     uint64_t data_addr);

flexio_dev_status_t flexio_dev_dbr_rq_inc_pi(uint32_t *rq_dbr);
flexio_dev_status_t flexio_dev_dbr_cq_set_ci(uint32_t *cq_dbr, uint32_t ci);
void flexio_dev_qp_sq_ring_db(uint16_t pi, uint32_t qnum);
void flexio_dev_cq_arm(uint32_t ci, uint32_t qnum);

#endif
