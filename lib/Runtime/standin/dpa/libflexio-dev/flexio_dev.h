/* A stand-in for FlexIO's device API, at level 24.10. */

#ifndef VELA_STANDIN_FLEXIO_DEV_H
#define VELA_STANDIN_FLEXIO_DEV_H

#include <stdint.h>

#define __dpa_global__
#define __dpa_rpc__

typedef uint64_t flexio_uintptr_t;
typedef enum {
  FLEXIO_DEV_STATUS_SUCCESS,
  FLEXIO_DEV_STATUS_FAILED
} flexio_dev_status_t;
enum flexio_window_entity {
  FLEXIO_DEV_WINDOW_ENTITY_0,
  FLEXIO_DEV_WINDOW_ENTITY_1
};

void flexio_dev_thread_reschedule(void);
void flexio_dev_thread_retrigger(void);
flexio_dev_status_t flexio_dev_window_config(enum flexio_window_entity entity,
                                             uint16_t window_config_id,
                                             uint32_t mkey);
flexio_dev_status_t
flexio_dev_window_ptr_acquire(enum flexio_window_entity entity, uint64_t haddr,
                              flexio_uintptr_t *daddr);

#endif
