/* A stand-in for flowenv's bulk memory commands. */

#ifndef VELA_STANDIN_MEM_BULK_H
#define VELA_STANDIN_MEM_BULK_H

#include <nfp.h>

void standin_bulk_read(void *data, void *address, size_t size);
void standin_bulk_write(const void *data, void *address, size_t size);

#define mem_read8(data, address, size)                                         \
  standin_bulk_read(data, address, STANDIN_SIZE(mem_read8, size, 1, 32))
#define mem_read32(data, address, size)                                        \
  standin_bulk_read(data, address, STANDIN_SIZE(mem_read32, size, 4, 128))
#define mem_write8(data, address, size)                                        \
  standin_bulk_write(data, address, STANDIN_SIZE(mem_write8, size, 1, 32))
#define mem_write32(data, address, size)                                       \
  standin_bulk_write(data, address, STANDIN_SIZE(mem_write32, size, 4, 128))

#endif
