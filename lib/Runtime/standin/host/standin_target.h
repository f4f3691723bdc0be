/* The host's loads and stores are no calls, so the runtime's hook reports them.
 * Its stores are not held back. */

#ifndef VELA_STANDIN_TARGET_H
#define VELA_STANDIN_TARGET_H

#define VELA_ON_ACCESS(at, engine, is_write)                                   \
  ((void)(at), (void)(is_write), harness_interrupt())

#endif
