/* Types and qualifiers for Micro-C on a Netronome NFP-4000. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#include <nfp.h>

#include <nfcc_compatibility.h>
#include <stdint.h>

#define VELA_INLINE static __intrinsic
/* Every inlined copy takes room in a code store of 8K instructions. */
#define VELA_OUTLINE static __noinline
#define VELA_LOCAL __lmem
/* The multiplier takes 32 bits, and there is no divider. */
#define VELA_HAS_WIDE_ARITHMETIC 0
#define VELA_HAS_COMPARE_EXCHANGE 0

typedef uint32_t vela_size;
typedef __mem40 uint32_t *vela_memory;
typedef __lmem uint32_t *vela_local;
typedef __mem40 uint32_t *vela_contents;

/* The bytes of the packet buffer that are mirrored in local memory: the first
 * 88 of the frame, and room for 40 in front. */
enum vela_mirror { VELA_MIRROR_AT = 32, VELA_MIRROR_BYTES = 128 };

struct vela_device {
  /* The packet's first `ctm_bytes` are in CTM and the rest in the MU buffer,
   * both at the same offsets. */
  __mem40 uint8_t *ctm;
  __mem40 uint8_t *mu;
  uint32_t ctm_bytes;
  /* A position in the frame, less this, is an offset in the buffers. */
  uint32_t shift;
  uint32_t mirror[VELA_MIRROR_BYTES / 4];
  uint32_t mirror_changed;
};

#endif
