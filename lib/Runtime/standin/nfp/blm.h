/* A stand-in for flowenv's buffer list manager. */

#ifndef VELA_STANDIN_BLM_H
#define VELA_STANDIN_BLM_H

#include <stdint.h>

void blm_buf_free(uint64_t muptr, unsigned int bls);

#endif
