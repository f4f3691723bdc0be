/* A stand-in for flowenv's microengine functions. */

#ifndef VELA_STANDIN_ME_H
#define VELA_STANDIN_ME_H

#define sleep(cycles) standin_sleep(cycles)
void standin_sleep(unsigned int cycles);

#endif
