/* Makes, finds and destroys objects; and the devices, which have no parent. */

#include "objects.h"

#include <libflexio/flexio.h>

#include <stdlib.h>

enum { MOST_OBJECTS = 1 << 20 };

static const char *const device_names[DEVICES + 1] = {"port0", "port1", "host"};
static struct object *devices[DEVICES];
static struct object *objects[MOST_OBJECTS];
static uint32_t latest;

struct object *make_object(enum kind kind, void *parent, void *target) {
  struct object *object = calloc(1, sizeof *object);
  harness_require(object && latest + 1 < MOST_OBJECTS, "the card",
                  "there are too many objects");
  *object = (struct object){
      .number = ++latest, .kind = kind, .parent = parent, .target = target};
  if (object->parent) {
    object->device = object->parent->device;
    object->sibling = object->parent->latest_child;
    object->parent->latest_child = object;
    ++object->parent->users;
  }
  if (object->target) {
    ++object->target->users;
  }
  return objects[latest] = object;
}

struct object *get_object(const char *function, const void *handle,
                          enum kind kind) {
  struct object *object = (struct object *)handle;
  harness_require(object && object->kind == kind && !object->is_destroyed,
                  function, "that is no such object");
  return object;
}

struct object *find_object(const char *function, uint32_t number,
                           enum kind kind) {
  return get_object(function, objects[number < MOST_OBJECTS ? number : 0],
                    kind);
}

int is_within(const struct object *memory, uint64_t address, uint64_t bytes) {
  return address >= memory->address && bytes <= memory->size &&
         address - memory->address <= memory->size - bytes;
}

uint32_t standin_get_number(const void *object) {
  return ((const struct object *)object)->number;
}

int standin_destroy(void *handle) {
  struct object *object = handle;
  harness_require(!object->is_destroyed && object->users == 0, "tearing down",
                  "an object is destroyed twice, or before those that use it");
  object->is_destroyed = 1;
  if (object->parent) {
    --object->parent->users;
  }
  if (object->target) {
    --object->target->users;
  }
  return 0;
}

struct object *get_device(unsigned index) {
  return get_object("the card", index < DEVICES ? devices[index] : NULL,
                    DEVICE);
}

struct ibv_device **ibv_get_device_list(int *count) {
  static struct ibv_device *list[DEVICES + 1];
  (void)count;
  for (size_t index = 0; index < DEVICES; ++index) {
    list[index] = (struct ibv_device *)&device_names[index];
  }
  return list;
}

void ibv_free_device_list(struct ibv_device **list) { (void)list; }

const char *ibv_get_device_name(struct ibv_device *device) {
  return *(const char **)device;
}

struct ibv_context *ibv_open_device(struct ibv_device *device) {
  struct object *object = make_object(DEVICE, NULL, NULL);
  object->device = (unsigned)((const char *const *)device - device_names);
  devices[object->device] = object;
  return (struct ibv_context *)object;
}
