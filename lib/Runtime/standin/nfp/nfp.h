/* A stand-in for the Micro-C compiler's own keywords.
 *
 * Memory is modelled as words in this machine's byte order. A byte address
 * counts from the most significant byte of its word, as on the card. */

#ifndef VELA_STANDIN_NFP_H
#define VELA_STANDIN_NFP_H

#include <stddef.h>
#include <stdint.h>

#define __declspec(placement) __attribute__((aligned(64)))
#define __intrinsic __inline__ __attribute__((always_inline, unused))
#define __noinline __attribute__((noinline, unused))
#define __gpr
#define __lmem
#define __xread
#define __xwrite
#define __xrw

/* Every thread of the card runs main. */
#define main standin_thread_main
int standin_thread_main(void);

size_t standin_check_size(const char *function, size_t size, int is_constant,
                          size_t step, size_t limit);
/* `size`, once it is found to be a constant multiple of `step` up to
 * `limit`. */
#define STANDIN_SIZE(function, size, step, limit)                              \
  standin_check_size(#function, size, __builtin_constant_p(size), step, limit)

uint8_t *standin_byte(void *address);

#endif
