/* Accesses to several words at once, which go through the thread's value. */

#ifndef VELA_BURSTS_H
#define VELA_BURSTS_H

#include "vela_elements.h"

VELA_INLINE void vela_set_value(vela_context t, uint32_t word, uint32_t value) {
  t->value[word] = value;
}

VELA_INLINE uint32_t vela_get_value(vela_context t, uint32_t word) {
  return t->value[word];
}

VELA_INLINE void vela_read_words(vela_local to, vela_memory from,
                                 uint32_t engine, uint32_t words) {
  uint32_t burst = VELA_BURST_WORDS(engine);
  uint32_t done;
  for (done = 0; done + burst <= words; done += burst) {
    vela_memory_read_burst(to + done, from + done, engine, burst);
  }
  if (words % burst != 0) {
    vela_memory_read_burst(to + done, from + done, engine, words % burst);
  }
}

VELA_INLINE void vela_write_words(vela_memory to, uint32_t engine,
                                  vela_local from, uint32_t words) {
  uint32_t burst = VELA_BURST_WORDS(engine);
  uint32_t done;
  for (done = 0; done + burst <= words; done += burst) {
    vela_memory_write_burst(to + done, engine, from + done, burst);
  }
  if (words % burst != 0) {
    vela_memory_write_burst(to + done, engine, from + done, words % burst);
  }
}

/* The compiler has checked that the words lie within the element. */
VELA_INLINE void vela_read_burst(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                 uint32_t index, uint32_t offset,
                                 uint32_t words) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 1);
  uint32_t word;
  if (at != VELA_NOWHERE) {
    vela_read_words(t->value, elements + at, engine, words);
    return;
  }
  for (word = 0; word < words; ++word) {
    t->value[word] = 0;
  }
}

VELA_INLINE void vela_write_burst(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset,
                                  uint32_t words) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 1);
  if (at != VELA_NOWHERE) {
    vela_write_words(elements + at, engine, t->value, words);
  }
}

#endif
