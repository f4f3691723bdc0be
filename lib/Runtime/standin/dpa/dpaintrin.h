/* A stand-in for the DPA's fences. */

#ifndef VELA_STANDIN_DPAINTRIN_H
#define VELA_STANDIN_DPAINTRIN_H

enum { __DPA_MEMORY };
enum { __DPA_R = 1, __DPA_W = 2 };

void __dpa_thread_fence(int space, int before, int after);
void __dpa_thread_memory_writeback(void);
void __dpa_thread_window_read_inv(void);
void __dpa_thread_window_writeback(void);

#endif
