/* A stand-in for the host's library of run-time symbols. */

#ifndef VELA_STANDIN_NFP_NFFW_H
#define VELA_STANDIN_NFP_NFFW_H

#include <stddef.h>
#include <sys/types.h>

struct nfp_device;
struct nfp_rtsym;

struct nfp_device *nfp_device_open(unsigned int number);
void nfp_device_close(struct nfp_device *device);
const struct nfp_rtsym *nfp_rtsym_lookup(struct nfp_device *device,
                                         const char *name);
size_t nfp_rtsym_size(const struct nfp_rtsym *symbol);
ssize_t nfp_rtsym_read(struct nfp_device *device,
                       const struct nfp_rtsym *symbol, void *buffer,
                       size_t bytes, size_t offset);
ssize_t nfp_rtsym_write(struct nfp_device *device,
                        const struct nfp_rtsym *symbol, void *buffer,
                        size_t bytes, size_t offset);

#endif
