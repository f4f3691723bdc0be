/* A stand-in for flowenv's microengine functions. */

#ifndef VELA_STANDIN_ME_H
#define VELA_STANDIN_ME_H

#define sleep(cycles) standin_sleep(cycles)
#define ctx_wait(kill) standin_kill()
#define __ME() standin_me()
#define __ISLAND (standin_me() >> 4)
/* One program stands for all the images. */
#define VELA_ROLE standin_role()

void standin_sleep(unsigned int cycles);
void standin_kill(void);
unsigned standin_me(void);
unsigned standin_role(void);
unsigned ctx(void);
unsigned long long me_tsc_read(void);

#endif
