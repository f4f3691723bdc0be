/* A stand-in for the DPA's fences and counters. Its loads and stores are no
 * calls, so the runtime's hook reports them. */

#ifndef VELA_STANDIN_DPAINTRIN_H
#define VELA_STANDIN_DPAINTRIN_H

#include <stdint.h>

enum { __DPA_MEMORY };
enum { __DPA_R = 1, __DPA_W = 2, __DPA_RW = 3 };

void __dpa_thread_fence(int space, int before, int after);
void __dpa_thread_memory_writeback(void);
void __dpa_thread_window_read_inv(void);
void __dpa_thread_window_writeback(void);
uint64_t __dpa_thread_cycles(void);

void standin_access(const void *address, uint32_t engine, int is_write);
#define VELA_ON_ACCESS standin_access

/* The DPA is weakly ordered, so its stores may be held back. */
void standin_store(void *address, uint64_t value, unsigned bytes, int order);
void standin_store_words(uint32_t *to, const uint32_t *from, unsigned words);
#define VELA_PUT(at, value, order) standin_store(at, value, sizeof *(at), order)
#define VELA_PUT_WORDS standin_store_words

/* These would need LR and SC, which the DPA lacks. */
#pragma GCC poison __sync_val_compare_and_swap __sync_bool_compare_and_swap
#pragma GCC poison __atomic_compare_exchange __atomic_compare_exchange_n

#endif
