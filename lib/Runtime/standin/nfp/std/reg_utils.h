/* A stand-in for flowenv's register utilities. */

#ifndef VELA_STANDIN_REG_UTILS_H
#define VELA_STANDIN_REG_UTILS_H

#include <nfp.h>

#define reg_cp(to, from, size)                                                 \
  __builtin_memcpy(to, from, STANDIN_SIZE(reg_cp, size, 4, 64))
#define reg_zero(to, size)                                                     \
  __builtin_memset(to, 0, STANDIN_SIZE(reg_zero, size, 4, 64))

#endif
