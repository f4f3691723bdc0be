/* Types for a little-endian processor with one address space. */

#ifndef VELA_FLAT_TYPES_H
#define VELA_FLAT_TYPES_H

#include <stdint.h>

#define VELA_LOCAL
#define VELA_HAS_WIDE_ARITHMETIC 1

typedef uint64_t vela_size;
typedef uint32_t *vela_memory;
typedef uint32_t *vela_local;
typedef const uint32_t *vela_contents;

#endif
