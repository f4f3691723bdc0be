/* Functions and constants that come for free inside the kernel's tree. They are
 * included for programs that turn out to use them without defining them. */

#include <linux/in.h>
#include <linux/pkt_cls.h>

#define htons(x) __builtin_bswap16(x)
#define ntohs(x) __builtin_bswap16(x)
#define htonl(x) __builtin_bswap32(x)
#define ntohl(x) __builtin_bswap32(x)

#define memcmp __builtin_memcmp
#define memcpy __builtin_memcpy
#define memmove __builtin_memmove
#define memset __builtin_memset

#define likely(x) (!!(x))
#define unlikely(x) (!!(x))
