/* Included ahead of the generated C, for stress.c. */

#ifndef VELA_TEST_STRESS_H
#define VELA_TEST_STRESS_H

void stress_interrupt(void);
void stress_yield(void);

#define VELA_WHILE_SPINNING() stress_yield()

#define VELA_ON_ACCESS(at, engine, is_write)                                   \
  ((void)(at), (void)(is_write), stress_interrupt())

#endif
