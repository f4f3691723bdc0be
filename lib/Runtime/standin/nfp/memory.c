/* The memory engines of the stand-in Agilio. A command that returns no data is
 * posted: only a later command to the same words is sure to come after it. */

#include "harness.h"
#include "vela_config.h"

#include <nfp/mem_atomic.h>
#include <nfp/mem_bulk.h>

#include <pthread.h>
#include <string.h>

enum { LINE_BYTES = 64, ENGINES = 64 };

/* An atomic stays inside one line, so a line's lock makes it indivisible. */
static pthread_mutex_t line_locks[ENGINES];

size_t standin_check_size(const char *function, size_t size, int is_constant,
                          size_t step, size_t limit) {
  harness_require(is_constant, function, "the size is not a constant");
  harness_require(size > 0 && size <= limit && size % step == 0, function,
                  "the size is not one that the command takes");
  return size;
}

uint8_t *standin_byte(void *address) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  return (uint8_t *)((uintptr_t)address ^ 3);
#else
  return address;
#endif
}

#define DECLARE(name, tier, words) extern uint32_t name[words];
VELA_SYMBOLS(DECLARE)

/* The state, with the engine that has reached each of its words. */
static struct symbol {
  const uint32_t *start;
  size_t words;
  const char *tier;
  uint8_t *engines;
  unsigned simulated_tier;
} symbols[] = {
#define DESCRIBE(name, tier, words) {name, words, tier, NULL, 0},
    VELA_SYMBOLS(DESCRIBE){NULL, 0, NULL, NULL, 0}};

__attribute__((constructor)) static void watch_symbols(void) {
  for (struct symbol *symbol = symbols; symbol->start; ++symbol) {
    symbol->engines = harness_allocate(symbol->words);
    if (HARNESS_SIMULATES) {
      symbol->simulated_tier = simulation_find_tier(symbol->tier);
    }
  }
}

static void begin_command(const void *address, size_t size, int is_atomic,
                          enum simulation_operation operation, int is_posted) {
  harness_interrupt();
  harness_complete(address, size);
  for (const struct symbol *symbol = symbols; symbol->start; ++symbol) {
    size_t at = (uintptr_t)address - (uintptr_t)symbol->start;
    if (at / 4 >= symbol->words) {
      continue;
    }
    harness_require((at + size + 3) / 4 <= symbol->words, "a memory command",
                    "it runs past the end of its symbol");
    if (HARNESS_SIMULATES) {
      simulation_access((struct simulation_access){
          address, (unsigned)size, symbol->simulated_tier, is_atomic, operation,
          is_posted});
      return;
    }
    harness_count_access(symbol->tier, is_atomic);
    for (size_t word = at / 4; 4 * word < at + size; ++word) {
      harness_require(
          __atomic_or_fetch(&symbol->engines[word], 1 << is_atomic,
                            __ATOMIC_RELAXED) != 3,
          "a memory command",
          "a word is reached through both the atomic and the bulk engine");
    }
  }
}

static int are_whole_words(const void *address, size_t size) {
  return ((uintptr_t)address | size) % 4 == 0;
}

void standin_bulk_read(void *data, void *address, size_t size) {
  uint32_t *registers = data;
  begin_command(address, size, 0, SIMULATION_READ, 0);
  if (are_whole_words(address, size)) {
    for (size_t i = 0; i < size / 4; ++i) {
      registers[i] = __atomic_load_n((uint32_t *)address + i, __ATOMIC_ACQUIRE);
    }
    return;
  }
  /* The rest of the last register is garbage on the card. */
  registers[(size - 1) / 4] = 0xdeadbeef;
  for (size_t i = 0; i < size; ++i) {
    *standin_byte((uint8_t *)data + i) = *standin_byte((uint8_t *)address + i);
  }
}

static void post(void (*apply)(struct harness_write *), unsigned kind,
                 const void *data, void *address, size_t size) {
  struct harness_write write = {address, (unsigned)size, apply, kind, {0}};
  memcpy(write.data, data, (size + 3) / 4 * 4);
  harness_post(write);
}

static void apply_bulk_write(struct harness_write *write) {
  const uint32_t *registers = write->data;
  void *address = write->address;
  size_t size = write->bytes;
  if (are_whole_words(address, size)) {
    rollback_note_write(address, size);
    for (size_t i = 0; i < size / 4; ++i) {
      __atomic_store_n((uint32_t *)address + i, registers[i], __ATOMIC_RELEASE);
    }
    return;
  }
  for (size_t i = 0; i < size; ++i) {
    rollback_note_write(standin_byte((uint8_t *)address + i), 1);
    *standin_byte((uint8_t *)address + i) =
        (uint8_t)(registers[i / 4] >> (24 - 8 * (i % 4)));
  }
}

void standin_bulk_write(const void *data, void *address, size_t size) {
  begin_command(address, size, 0, SIMULATION_WRITE, 1);
  post(apply_bulk_write, 0, data, address, size);
}

static uint64_t combine(enum standin_update update, uint64_t old,
                        uint64_t operand) {
  switch (update) {
  case STANDIN_STORE:
    return operand;
  case STANDIN_SET:
    return old | operand;
  case STANDIN_CLEAR:
    return old & ~operand;
  default:
    return old + operand;
  }
}

/* Leaves the old contents in the registers. */
static void update_words(uint32_t *registers, uint32_t *words, size_t size,
                         enum standin_update update) {
  pthread_mutex_t *lock = &line_locks[(uintptr_t)words / LINE_BYTES % ENGINES];
  pthread_mutex_lock(lock);
  if (update != STANDIN_KEEP) {
    rollback_note_write(words, size);
  }
  uint64_t carry = 0;
  for (size_t i = 0; i < size / 4; ++i) {
    uint32_t old = words[i];
    if (update != STANDIN_KEEP) {
      uint64_t result = combine(update, old, registers[i]) + carry;
      carry = update == STANDIN_ADD64 && i % 2 == 0 ? result >> 32 : 0;
      words[i] = (uint32_t)result;
    }
    registers[i] = old;
  }
  pthread_mutex_unlock(lock);
}

static void apply_update(struct harness_write *write) {
  update_words(write->data, write->address, write->bytes,
               (enum standin_update)write->kind);
}

void standin_atomic(void *data, void *address, size_t size,
                    enum standin_update update, int fetches) {
  uintptr_t start = (uintptr_t)address;
  harness_require(start % (update == STANDIN_ADD64 ? 8 : 4) == 0 &&
                      start % LINE_BYTES + size <= LINE_BYTES,
                  "an atomic command", "it is misaligned or crosses a line");
  begin_command(address, size, 1,
                update == STANDIN_KEEP ? SIMULATION_READ : SIMULATION_UPDATE,
                !fetches);
  if (fetches) {
    update_words(data, address, size, update);
  } else {
    post(apply_update, update, data, address, size);
  }
}
