#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_LIBBPF_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_LIBBPF_H

#include <bpf/btf.h>
#include <bpf/libbpf.h>

namespace vela::xdp {

/// Keeps libbpf from printing to standard error while this object lives.
class QuietLibbpf {
public:
  QuietLibbpf() : previous(libbpf_set_print(nullptr)) {}
  ~QuietLibbpf() { libbpf_set_print(previous); }
  QuietLibbpf(const QuietLibbpf &) = delete;
  QuietLibbpf &operator=(const QuietLibbpf &) = delete;

private:
  libbpf_print_fn_t previous;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_LIBBPF_H
