/* The control plane's commands as text. */

#define _POSIX_C_SOURCE 200809L
#include "vela_handover.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\r\n";

/* Each is decimal, or hexadecimal after 0x. */
static int read_words(char **rest, uint32_t *words, uint32_t count) {
  for (uint32_t index = 0; index < count; ++index) {
    const char *text = strtok_r(NULL, spaces, rest);
    if (!text || !isdigit((unsigned char)*text)) {
      return 0;
    }
    char *end = NULL;
    unsigned long long word =
        strtoull(text, &end, tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
    if (*end != '\0' || word > UINT32_MAX) {
      return 0;
    }
    words[index] = (uint32_t)word;
  }
  return 1;
}

/* A signed number, or `prefix` for the rank that lets a longer mask win. */
static int read_rank(char **rest, const uint32_t *mask, uint32_t words,
                     uint32_t *rank) {
  const char *text = strtok_r(NULL, spaces, rest);
  if (!text) {
    return 0;
  }
  if (strcmp(text, "prefix") == 0) {
    for (*rank = 0; words > 0; --words) {
      *rank -= (uint32_t)__builtin_popcount(mask[words - 1]);
    }
    return 1;
  }
  char *end = NULL;
  long long number = strtoll(text, &end, 10);
  *rank = (uint32_t)number;
  return *end == '\0' && number >= INT32_MIN && number <= INT32_MAX;
}

static int is_at_end(char **rest) { return !strtok_r(NULL, spaces, rest); }

static int read_value(char **rest, const struct vela_object *object,
                      const uint32_t *key, uint32_t *value) {
  uint32_t ranks = object->kind == VELA_RULES;
  uint32_t half = object->key_words / 2;
  return (!ranks || read_rank(rest, key + half, half, value)) &&
         read_words(rest, value + ranks, object->words - ranks);
}

static const char *access_state(struct vela_card *card,
                                enum vela_operation operation, char **rest,
                                FILE *output) {
  static uint32_t value[VELA_CONTROL_WORDS];
  uint32_t key[2 * VELA_KEY_WORDS];
  const char *name = strtok_r(NULL, spaces, rest);
  const struct vela_object *object = name ? vela_find_object(name) : NULL;
  if (!object) {
    return "the program has no such state";
  }
  if (object->kind == VELA_RING) {
    return "a ring is read with 'drain'";
  }
  if (object->words > VELA_CONTROL_WORDS) {
    return "its elements are too large for the control plane";
  }
  if (!read_words(rest, key, object->key_words) ||
      (operation == VELA_SET && !read_value(rest, object, key, value)) ||
      !is_at_end(rest)) {
    return object->kind == VELA_RULES
               ? "expected the words of a key and of a mask and, to set the "
                 "rule, a rank and the words of a value"
               : "expected the words of a key and, to set it, of a value";
  }
  if (operation == VELA_SET && vela_split_relies_on(object)) {
    return "the split of the state relies on the program writing these values";
  }
  enum vela_reply reply =
      vela_access_owner(card, object, operation, key, value);
  if (operation == VELA_GET && reply != VELA_REPLY_UNSUPPORTED) {
    fprintf(output, "%s:%s", name, reply == VELA_REPLY_ABSENT ? " absent" : "");
    for (uint32_t word = 0; reply == VELA_REPLY_DONE && word < object->words;
         ++word) {
      fprintf(output, " %" PRId64,
              object->kind == VELA_RULES && word == 0
                  ? (int64_t)(int32_t)value[word]
                  : (int64_t)value[word]);
    }
    fputc('\n', output);
    return NULL;
  }
  static const char *const problems[] = {
      [VELA_REPLY_ABSENT] = "there is no such element",
      [VELA_REPLY_FULL] = "the table is full",
      [VELA_REPLY_UNSUPPORTED] = "that state cannot be reached this way"};
  return reply == VELA_REPLY_FULL && object->kind == VELA_RULES
             ? "the table has no room for another rule, or for another mask"
             : problems[reply];
}

struct drain {
  const char *name;
  FILE *output;
};

static void print_record(void *owner, const uint8_t *record, uint32_t bytes) {
  const struct drain *drain = owner;
  fprintf(drain->output, "%s: ", drain->name);
  for (uint32_t at = 0; at < bytes; ++at) {
    fprintf(drain->output, "%02x", record[at]);
  }
  fputc('\n', drain->output);
}

static const char *drain_ring(struct vela_card *card, char **rest,
                              FILE *output) {
  struct drain drain = {strtok_r(NULL, spaces, rest), output};
  const struct vela_object *ring =
      drain.name ? vela_find_object(drain.name) : NULL;
  if (!ring || ring->kind != VELA_RING || !is_at_end(rest)) {
    return "expected the name of a ring buffer or a perf array";
  }
  vela_drain_ring(card, ring, print_record, &drain);
  return NULL;
}

static int read_address(char **rest, uint32_t *address) {
  const char *text = strtok_r(NULL, spaces, rest);
  struct in_addr parsed;
  if (!text || inet_pton(AF_INET, text, &parsed) != 1) {
    return 0;
  }
  *address = ntohl(parsed.s_addr);
  return 1;
}

static const char *steer(struct vela_card *card, char **rest) {
  struct vela_flow flow;
  uint32_t numbers[3];
  if (!read_address(rest, &flow.source) ||
      !read_address(rest, &flow.destination) || !read_words(rest, numbers, 3) ||
      !is_at_end(rest) || numbers[0] > UINT8_MAX ||
      (numbers[1] | numbers[2]) > UINT16_MAX) {
    return "expected two addresses, a protocol and two ports";
  }
  flow.protocol = (uint8_t)numbers[0];
  flow.source_port = (uint16_t)numbers[1];
  flow.destination_port = (uint16_t)numbers[2];
  vela_card_steer(card, &flow);
  return NULL;
}

static const char *move_shards(struct vela_card *card, int is_out,
                               char **rest) {
  struct vela_shards shards = {{0}};
  do {
    uint32_t shard = 0;
    if (!read_words(rest, &shard, 1) || shard + (uint64_t)1 > VELA_SHARDS) {
      return "expected the numbers of shards; is it compiled with --fallback?";
    }
    vela_add_shard(&shards, shard);
  } while ((*rest)[strspn(*rest, spaces)] != '\0');
  return is_out ? vela_redirect(card, shards) : vela_recall(card, shards);
}

static const char *drive_wire(int is_rate, char **rest) {
  uint32_t number = 0;
  if (!vela_wire) {
    return "only the software NIC has that command";
  }
  if (!read_words(rest, &number, 1)) {
    return "expected a number";
  }
  if (is_rate) {
    return is_at_end(rest) ? vela_wire->set_rate(number)
                           : "expected one number";
  }
  const char *path = strtok_r(NULL, "\r\n", rest);
  return path ? vela_wire->sample(number, path) : "expected a file";
}

static void print_counters(struct vela_card *card, FILE *output) {
  for (uint32_t thread = 0; thread < VELA_THREADS; ++thread) {
    struct vela_counters counters = vela_read_counters(card, thread);
    fprintf(output,
            "thread %" PRIu32 ": %" PRIu32 " packets, %" PRIu64 " ns idle\n",
            thread, counters.packets, counters.idle_ns);
  }
}

const char *vela_run_command(struct vela_card *card, char *line, FILE *output) {
  static const char *const operations[] = {
      [VELA_GET] = "get", [VELA_SET] = "set", [VELA_DELETE] = "delete"};
  char *rest = NULL;
  const char *carriage_return = strchr(line, '\r');
  if (carriage_return &&
      carriage_return[strspn(carriage_return, spaces)] != '\0') {
    return "lines must end in a line feed";
  }
  line[strcspn(line, "#")] = '\0';
  const char *command = strtok_r(line, spaces, &rest);
  if (!command) {
    return NULL;
  }
  for (int operation = VELA_GET; operation <= VELA_DELETE; ++operation) {
    if (strcmp(command, operations[operation]) == 0) {
      return access_state(card, (enum vela_operation)operation, &rest, output);
    }
  }
  if (strcmp(command, "drain") == 0) {
    return drain_ring(card, &rest, output);
  }
  if (strcmp(command, "steer") == 0) {
    return steer(card, &rest);
  }
  if (strcmp(command, "redirect") == 0 || strcmp(command, "recall") == 0) {
    return move_shards(card, strcmp(command, "redirect") == 0, &rest);
  }
  if (strcmp(command, "rate") == 0 || strcmp(command, "sample") == 0) {
    return drive_wire(strcmp(command, "rate") == 0, &rest);
  }
  if (!is_at_end(&rest)) {
    return "there is no such command";
  }
  if (strcmp(command, "release") == 0) {
    return vela_release_fallback(card);
  }
  if (strcmp(command, "counters") == 0) {
    print_counters(card, output);
  } else if (strcmp(command, "status") == 0) {
    vela_print_status(card, output);
  } else {
    return "there is no such command";
  }
  return NULL;
}
