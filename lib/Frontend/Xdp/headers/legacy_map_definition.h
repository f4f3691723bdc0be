/* libbpf 1.0 dropped this struct. It is included for programs that turn out to
 * use it without defining it. */

struct bpf_map_def {
  unsigned int type;
  unsigned int key_size;
  unsigned int value_size;
  unsigned int max_entries;
  unsigned int map_flags;
};
