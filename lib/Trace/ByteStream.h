#ifndef VELA_LIB_TRACE_BYTESTREAM_H
#define VELA_LIB_TRACE_BYTESTREAM_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <memory>
#include <optional>
#include <vector>

struct gzFile_s; // NOLINT(readability-identifier-naming)

namespace vela::trace {

/// A window that slides over a file or a pipe, gzipped or not.
class ByteStream {
public:
  static llvm::Expected<ByteStream> open(llvm::StringRef path);

  /// The next `count` bytes, or all that are left if that is fewer. They stay
  /// valid until the next call.
  llvm::ArrayRef<uint8_t> peek(size_t count) {
    if (end - position < count)
      refill(count);
    return {buffer.data() + position, std::min(count, end - position)};
  }
  void skip(size_t count) { position += count; }

  /// Whether the stream ended in the middle of compressed data.
  bool isCutShort() const { return cutShort; }
  /// Why the stream ended, if it did so for any other fault.
  llvm::Error takeError();
  std::optional<double> getFractionRead() const;

private:
  struct Close {
    void operator()(gzFile_s *file) const;
  };

  void refill(size_t count);

  std::unique_ptr<gzFile_s, Close> file;
  uint64_t fileBytes = 0;
  std::vector<uint8_t> buffer;
  size_t position = 0;
  size_t end = 0;
  bool cutShort = false;
  std::string failure;
};

} // namespace vela::trace

#endif // VELA_LIB_TRACE_BYTESTREAM_H
