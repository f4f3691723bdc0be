/* A stand-in for FlexIO's fatal errors. */

#ifndef VELA_STANDIN_FLEXIO_DEV_ERR_H
#define VELA_STANDIN_FLEXIO_DEV_ERR_H

#include <stdint.h>

void flexio_dev_error(uint8_t error);

#endif
