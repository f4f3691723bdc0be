#ifndef VELA_SUPPORT_FILES_H
#define VELA_SUPPORT_FILES_H

#include "vela/Support/Error.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/raw_ostream.h"

#include <map>
#include <memory>
#include <optional>
#include <string>

namespace vela {

constexpr uint64_t maxTextFileBytes = uint64_t(1) << 30;

/// Reads a file that a person may have written, as UTF-8 without a byte-order
/// mark. UTF-16 is converted when it starts with one.
llvm::Expected<std::string> readTextFile(llvm::StringRef path);

/// What `parse` makes of such a file's text. Its errors gain the path.
template <typename Parse>
std::invoke_result_t<Parse, llvm::StringRef> parseFile(llvm::StringRef path,
                                                       Parse parse) {
  auto text = readTextFile(path);
  if (!text)
    return text.takeError();
  auto result = parse(*text);
  if (!result)
    return locateError(path, result.takeError());
  return result;
}

/// The path of something that ships with Vela, such as "profiles".
std::string getDataPath(const llvm::Twine &relativePath);

/// A file that appears under its name only once `commit` succeeds. "-" means
/// standard output; it, like a pipe or a device, gets the bytes at `commit`.
class OutputFile {
public:
  static llvm::Expected<std::unique_ptr<OutputFile>>
  create(llvm::StringRef path);
  ~OutputFile();

  llvm::raw_ostream &getStream() { return stream; }
  /// Whether a flushed write has failed; `commit` gives the reason.
  bool hasFailed() const { return stream.has_error(); }
  llvm::Error commit();

private:
  OutputFile(std::string path, bool canRename, llvm::sys::fs::TempFile file);

  std::string path;
  bool canRename;
  std::optional<llvm::sys::fs::TempFile> temporary;
  llvm::raw_fd_ostream stream;
};

/// The contents of a folder, by file name.
using FileSet = std::map<std::string, std::string>;

/// Writes all of `files` into `folder`, or on failure none. Other files in the
/// folder are left alone.
llvm::Error writeFolder(llvm::StringRef folder, const FileSet &files);

/// Adds the files directly inside `folder` to `files`.
llvm::Error readFolder(llvm::StringRef folder, FileSet &files);

/// A fresh folder that is removed, with its contents, when this object goes.
class TemporaryFolder {
public:
  static llvm::Expected<std::unique_ptr<TemporaryFolder>> create();
  ~TemporaryFolder();

  const std::string &getPath() const { return path; }

private:
  std::string path;
};

} // namespace vela

#endif // VELA_SUPPORT_FILES_H
