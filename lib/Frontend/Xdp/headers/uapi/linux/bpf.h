/* The name that programs from the kernel's own tree use. */
#include <linux/bpf.h>
