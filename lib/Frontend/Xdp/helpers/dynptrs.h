/* A part of helpers.c. A frame is always in one piece here, so a slice of it
 * never needs the caller's buffer. */

enum dynptr_kind { DYNPTR_NULL, DYNPTR_MEMORY, DYNPTR_RECORD, DYNPTR_FRAME };

/* This is what the 16 bytes of a `struct bpf_dynptr` hold here. */
struct dynptr {
  u8 *data;
  u32 bytes;
  unsigned short kind;
  /* How far `bpf_dynptr_adjust` has moved `data`. */
  unsigned short skipped;
};

long helper_dynptr_from_mem(u8 *data, u32 bytes, u64 flags, struct dynptr *to) {
  *to = (struct dynptr){data, flags ? 0 : bytes,
                        flags ? DYNPTR_NULL : DYNPTR_MEMORY, 0};
  return flags ? -EINVAL : 0;
}

int helper_dynptr_from_xdp(void *context, u64 flags, struct dynptr *to) {
  (void)context;
  *to = (struct dynptr){packet(), flags ? 0 : packet_bytes(),
                        flags ? DYNPTR_NULL : DYNPTR_FRAME, 0};
  return flags ? -EINVAL : 0;
}

long helper_ringbuf_reserve_dynptr(struct ring *ring, u32 bytes, u64 flags,
                                   struct dynptr *to) {
  u8 *data = flags ? 0 : helper_ringbuf_reserve(ring, bytes);
  *to = (struct dynptr){data, data ? bytes : 0,
                        data ? DYNPTR_RECORD : DYNPTR_NULL, 0};
  return data ? 0 : -EINVAL;
}

long helper_ringbuf_submit_dynptr(struct dynptr *record) {
  record->kind = DYNPTR_NULL;
  return 0;
}

long helper_ringbuf_discard_dynptr(struct dynptr *record) {
  if (record->kind != DYNPTR_NULL)
    helper_ringbuf_discard(record->data - record->skipped);
  return helper_ringbuf_submit_dynptr(record);
}

static long check_dynptr(const struct dynptr *pointer, u32 offset, u32 bytes) {
  if (pointer->kind == DYNPTR_NULL)
    return -EINVAL;
  return bytes > pointer->bytes || offset > pointer->bytes - bytes ? -E2BIG : 0;
}

long helper_dynptr_read(void *to, u32 bytes, const struct dynptr *from,
                        u32 offset, u64 flags) {
  long problem = flags ? -EINVAL : check_dynptr(from, offset, bytes);
  if (problem == 0)
    __builtin_memmove(to, from->data + offset, bytes);
  return problem;
}

long helper_dynptr_write(const struct dynptr *to, u32 offset, const void *from,
                         u32 bytes, u64 flags) {
  long problem = check_dynptr(to, offset, bytes);
  if (problem == 0 && flags == 0)
    __builtin_memmove(to->data + offset, from, bytes);
  return problem == 0 && flags != 0 ? -EINVAL : problem;
}

void *helper_dynptr_slice(const struct dynptr *pointer, u32 offset,
                          void *buffer, u32 bytes) {
  (void)buffer;
  return check_dynptr(pointer, offset, bytes) ? 0 : pointer->data + offset;
}

void *helper_dynptr_slice_rdwr(const struct dynptr *pointer, u32 offset,
                               void *buffer, u32 bytes) {
  return helper_dynptr_slice(pointer, offset, buffer, bytes);
}

void *helper_dynptr_data(const struct dynptr *pointer, u32 offset, u32 bytes) {
  return pointer->kind == DYNPTR_FRAME
             ? 0
             : helper_dynptr_slice(pointer, offset, 0, bytes);
}

int helper_dynptr_adjust(struct dynptr *pointer, u32 start, u32 end) {
  if (pointer->kind == DYNPTR_NULL || start > end)
    return -EINVAL;
  if (end > pointer->bytes)
    return -ERANGE;
  pointer->data += start;
  pointer->skipped += start;
  pointer->bytes = end - start;
  return 0;
}

int helper_dynptr_clone(const struct dynptr *from, struct dynptr *to) {
  *to = *from;
  return from->kind == DYNPTR_NULL ? -EINVAL : 0;
}

long helper_dynptr_size(const struct dynptr *pointer) {
  return pointer->kind == DYNPTR_NULL ? -EINVAL : (long)pointer->bytes;
}

long helper_dynptr_is_null(const struct dynptr *pointer) {
  return pointer->kind == DYNPTR_NULL;
}

long helper_dynptr_is_rdonly(void) { return 0; }
