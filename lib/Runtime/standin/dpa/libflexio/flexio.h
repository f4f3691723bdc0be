/* A stand-in for FlexIO's host API, with the fields that a program sets. */

#ifndef VELA_STANDIN_FLEXIO_H
#define VELA_STANDIN_FLEXIO_H

#include <infiniband/mlx5dv.h>

typedef uint64_t flexio_uintptr_t;
typedef void flexio_func_t(void);
typedef enum { FLEXIO_STATUS_SUCCESS, FLEXIO_STATUS_FAILED } flexio_status;

struct flexio_app;
struct flexio_process;
struct flexio_process_attr;
struct flexio_uar;
struct flexio_thread;
struct flexio_event_handler;
struct flexio_cq;
struct flexio_rq;
struct flexio_sq;
struct flexio_mkey;
struct flexio_window;

enum { FLEXIO_AFFINITY_NONE, FLEXIO_AFFINITY_STRICT };
enum {
  FLEXIO_CQ_ELEMENT_TYPE_DPA_THREAD = 1,
  FLEXIO_CQ_ELEMENT_TYPE_NON_DPA_CQ
};
enum { FLEXIO_MEMTYPE_DPA };

struct flexio_qmem {
  int memtype;
  flexio_uintptr_t daddr;
};

struct flexio_event_handler_attr {
  flexio_func_t *host_stub_func;
  struct {
    int type;
    uint32_t id;
  } affinity;
};

struct flexio_cq_attr {
  uint8_t log_cq_depth;
  uint8_t element_type;
  struct flexio_thread *thread;
  uint32_t uar_id;
  flexio_uintptr_t cq_dbr_daddr;
  struct flexio_qmem cq_ring_qmem;
};

struct flexio_wq_attr {
  uint8_t log_wq_depth;
  uint32_t uar_id;
  struct ibv_pd *pd;
  struct flexio_qmem wq_ring_qmem;
  struct flexio_qmem wq_dbr_qmem;
};

struct flexio_mkey_attr {
  struct ibv_pd *pd;
  flexio_uintptr_t daddr;
  size_t len;
  int access;
};

flexio_status
flexio_process_create(struct ibv_context *device, struct flexio_app *app,
                      const struct flexio_process_attr *attributes,
                      struct flexio_process **process);
flexio_status flexio_process_call(struct flexio_process *process,
                                  flexio_func_t *function, uint64_t *result,
                                  uint64_t argument);
flexio_status flexio_buf_dev_alloc(struct flexio_process *process, size_t bytes,
                                   flexio_uintptr_t *address);
flexio_status flexio_buf_dev_memset(struct flexio_process *process, int value,
                                    size_t bytes, flexio_uintptr_t address);
flexio_status flexio_host2dev_memcpy(struct flexio_process *process, void *from,
                                     size_t bytes, flexio_uintptr_t address);
flexio_status flexio_device_mkey_create(struct flexio_process *process,
                                        struct flexio_mkey_attr *attributes,
                                        struct flexio_mkey **key);
flexio_status flexio_window_create(struct flexio_process *process,
                                   struct ibv_pd *domain,
                                   struct flexio_window **window);
flexio_status
flexio_event_handler_create(struct flexio_process *process,
                            struct flexio_event_handler_attr *attributes,
                            struct flexio_event_handler **handler);
flexio_status flexio_event_handler_run(struct flexio_event_handler *handler,
                                       uint64_t argument);
flexio_status flexio_cq_create(struct flexio_process *process,
                               struct ibv_context *device,
                               const struct flexio_cq_attr *attributes,
                               struct flexio_cq **queue);
flexio_status flexio_rq_create(struct flexio_process *process,
                               struct ibv_context *device, uint32_t completions,
                               const struct flexio_wq_attr *attributes,
                               struct flexio_rq **queue);
flexio_status flexio_sq_create(struct flexio_process *process,
                               struct ibv_context *device, uint32_t completions,
                               const struct flexio_wq_attr *attributes,
                               struct flexio_sq **queue);

/* Every object has a number, and is destroyed in the same way. */
uint32_t standin_get_number(const void *object);
int standin_destroy(void *object);

#define flexio_process_get_pd(process) ((struct ibv_pd *)(process))
#define flexio_process_get_uar(process) ((struct flexio_uar *)(process))
#define flexio_event_handler_get_thread(handler)                               \
  ((struct flexio_thread *)(handler))
#define flexio_uar_get_id standin_get_number
#define flexio_cq_get_cq_num standin_get_number
#define flexio_rq_get_wq_num standin_get_number
#define flexio_sq_get_wq_num standin_get_number
#define flexio_mkey_get_id standin_get_number
#define flexio_window_get_id standin_get_number
#define flexio_process_destroy standin_destroy
#define flexio_device_mkey_destroy standin_destroy
#define flexio_window_destroy standin_destroy
#define flexio_event_handler_destroy standin_destroy
#define flexio_cq_destroy standin_destroy
#define flexio_rq_destroy standin_destroy
#define flexio_sq_destroy standin_destroy

#endif
