/* A stand-in for the DPA's fences and counters. Its loads and stores are no
 * calls, so the runtime's hook reports them. */

#ifndef VELA_STANDIN_DPAINTRIN_H
#define VELA_STANDIN_DPAINTRIN_H

#include <stdint.h>

enum { __DPA_MEMORY };
enum { __DPA_R = 1, __DPA_W = 2 };

void __dpa_thread_fence(int space, int before, int after);
void __dpa_thread_memory_writeback(void);
void __dpa_thread_window_read_inv(void);
void __dpa_thread_window_writeback(void);
uint64_t __dpa_thread_cycles(void);

void standin_access(const void *address, uint32_t engine, int is_write);
#define VELA_ON_ACCESS standin_access

#endif
