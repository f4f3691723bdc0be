#include "ByteStream.h"

#include "vela/Support/Error.h"
#include "llvm/Support/FileSystem.h"

#include <unistd.h>
#include <zlib.h>

#include <cstring>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

/// Small enough to stay in the processor's cache between read and use.
constexpr size_t windowBytes = size_t(256) << 10;

void ByteStream::Close::operator()(gzFile_s *file) const { gzclose(file); }

Expected<ByteStream> ByteStream::open(StringRef path) {
  if (sys::fs::is_directory(path))
    return makeError("it is a folder");
  ByteStream stream;
  stream.file.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb")
                                : gzopen(path.str().c_str(), "rb"));
  if (!stream.file)
    return errorCodeToError(errnoAsErrorCode());
  if (sys::fs::is_regular_file(path))
    std::ignore = sys::fs::file_size(path, stream.fileBytes);
  stream.buffer.resize(windowBytes);
  return stream;
}

void ByteStream::refill(size_t count) {
  std::memmove(buffer.data(), buffer.data() + position, end - position);
  end -= position;
  position = 0;
  if (buffer.size() < count)
    buffer.resize(count);
  if (cutShort || !failure.empty())
    return;
  int read = gzread(file.get(), buffer.data() + end, buffer.size() - end);
  end += std::max(read, 0);
  int status = Z_OK;
  StringRef message = gzerror(file.get(), &status);
  cutShort = status == Z_BUF_ERROR;
  if (status != Z_OK && !cutShort)
    failure = message.rsplit(": ").second.str();
}

Error ByteStream::takeError() {
  return failure.empty() ? Error::success()
                         : makeError("cannot be read: {0}", failure);
}

std::optional<double> ByteStream::getFractionRead() const {
  if (fileBytes == 0)
    return std::nullopt;
  return double(gzoffset(file.get())) / double(fileBytes);
}
