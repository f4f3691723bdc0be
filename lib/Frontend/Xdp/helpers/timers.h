/* A part of helpers.c. Timers.cpp says when a timer fires. */

/* This is what the 16 bytes of a `struct bpf_timer` hold here. */
struct timer {
  /* It is 0 unless the timer is running. */
  u64 deadline_ns;
  u32 is_initialised;
  u32 callback;
};

enum { TIMER_IS_ABSOLUTE = 1, TIMER_IS_PINNED = 2 };

/* Becomes the callback's number, which is not 0. */
u32 number_callback(struct timer *timer, void *callback)
    PRIMITIVE(timer_callback);

long helper_timer_init(struct timer *timer) {
  if (timer->is_initialised)
    return -EBUSY;
  timer->is_initialised = 1;
  return 0;
}

long helper_timer_set_callback(struct timer *timer, void *callback) {
  if (!timer->is_initialised)
    return -EINVAL;
  timer->callback = number_callback(timer, callback);
  return 0;
}

long helper_timer_start(struct timer *timer, u64 ns, u64 flags) {
  if (timer->callback == 0 || flags > (TIMER_IS_ABSOLUTE | TIMER_IS_PINNED))
    return -EINVAL;
  timer->deadline_ns = (flags & TIMER_IS_ABSOLUTE ? ns : read_clock() + ns) | 1;
  return 0;
}

long helper_timer_cancel(struct timer *timer) {
  if (!timer->is_initialised)
    return -EINVAL;
  int was_running = timer->deadline_ns != 0;
  timer->deadline_ns = 0;
  return was_running;
}

void fire_timer(void *map, const void *key, u32 offset, u32 number,
                int (*callback)(void *map, const void *key, void *value)) {
  u8 *value = map_lookup(map, key);
  if (!value)
    return;
  struct timer *timer = (struct timer *)(value + offset);
  if (timer->callback == number && timer->deadline_ns != 0 &&
      timer->deadline_ns <= read_clock()) {
    timer->deadline_ns = 0;
    callback(map, key, value);
  }
}
