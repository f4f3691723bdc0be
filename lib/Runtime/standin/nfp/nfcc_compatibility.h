/* A stand-in for flowenv's header of the same name. */

#ifndef VELA_STANDIN_NFCC_COMPATIBILITY_H
#define VELA_STANDIN_NFCC_COMPATIBILITY_H

#define __mem40

#endif
