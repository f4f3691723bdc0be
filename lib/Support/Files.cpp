#include "vela/Support/Files.h"

#include "vela/Support/Error.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

#include <dlfcn.h>

using namespace llvm;
using namespace vela;
namespace fs = llvm::sys::fs;

static Error cannotWrite(StringRef path, const std::string &reason) {
  return makeError("cannot write '{0}': {1}", path, reason);
}

/// A pipe or a device may never end, so the limit is checked on the way.
static Expected<std::string> readWhole(StringRef path) {
  auto file =
      path == "-" ? fs::getStdinHandle() : fs::openNativeFileForRead(path);
  if (!file)
    return file.takeError();
  scope_exit close([&] {
    if (path != "-")
      std::ignore = fs::closeFile(*file);
  });
  uint64_t knownBytes = 0;
  std::ignore = fs::file_size(path, knownBytes);
  std::string contents;
  std::vector<char> chunk(1 << 16);
  while (std::max<uint64_t>(knownBytes, contents.size()) <= maxTextFileBytes) {
    auto read = fs::readNativeFile(*file, chunk);
    if (!read)
      return read.takeError();
    if (*read == 0)
      return contents;
    contents.append(chunk.data(), *read);
  }
  return makeError("it is larger than the limit of {0} MiB",
                   maxTextFileBytes >> 20);
}

Expected<std::string> vela::readTextFile(StringRef path) {
  auto contents = readWhole(path);
  if (!contents)
    return makeError("cannot read '{0}': {1}", path,
                     toString(contents.takeError()));
  StringRef text = *contents;
  ArrayRef<char> bytes(text.data(), text.size());
  if (hasUTF16ByteOrderMark(bytes)) {
    std::string converted;
    if (!convertUTF16ToUTF8String(bytes, converted))
      return makeError("{0}: starts as UTF-16 but is not valid UTF-16", path);
    return converted;
  }
  text.consume_front("\xEF\xBB\xBF");
  return text.str();
}

std::string vela::getDataPath(const Twine &relativePath) {
  static int addressInThisProgram;
  std::string program = fs::getMainExecutable(nullptr, &addressInThisProgram);
  // The plug-in is in lib, beside bin.
  if (Dl_info module; dladdr(&addressInThisProgram, &module) != 0 &&
                      StringRef(module.dli_fname).ends_with(".so")) {
    SmallString<256> resolved;
    if (!fs::real_path(module.dli_fname, resolved))
      program = resolved.str();
  }
  SmallString<256> path(
      sys::path::parent_path(sys::path::parent_path(program)));
  sys::path::append(path, "share", "vela", relativePath);
  return std::string(path);
}

OutputFile::OutputFile(std::string path, bool canRename, fs::TempFile file)
    : path(std::move(path)), canRename(canRename), temporary(std::move(file)),
      stream(temporary->FD, /*shouldClose=*/false) {}

Expected<std::unique_ptr<OutputFile>> OutputFile::create(StringRef path) {
  if (fs::is_directory(path))
    return cannotWrite(path, "it is a folder");
  fs::file_status status;
  bool isNew = bool(fs::status(path, status, /*Follow=*/false));
  bool canRename = path != "-" && (isNew || fs::is_regular_file(status));
  SmallString<256> model(path);
  if (!canRename) {
    sys::path::system_temp_directory(/*erasedOnReboot=*/true, model);
    sys::path::append(model, "vela");
  }
  auto file = fs::TempFile::create(model + ".%%%%%%.tmp");
  if (!file)
    return cannotWrite(path, toString(file.takeError()));
  return std::unique_ptr<OutputFile>(
      new OutputFile(path.str(), canRename, std::move(*file)));
}

OutputFile::~OutputFile() {
  stream.flush();
  stream.clear_error();
  if (temporary)
    consumeError(temporary->discard());
}

static std::error_code copyInto(StringRef source, StringRef destination) {
  if (destination == "-") {
    outs().flush();
    return fs::copy_file(source, fileno(stdout));
  }
  return fs::copy_file(source, destination);
}

Error OutputFile::commit() {
  stream.flush();
  if (stream.has_error())
    return cannotWrite(path, stream.error().message());
  if (!temporary)
    return Error::success();
  if (!canRename) {
    std::error_code failure = copyInto(temporary->TmpName, path);
    return failure ? cannotWrite(path, failure.message()) : Error::success();
  }
  Error failure = temporary->keep(path);
  temporary.reset();
  return failure ? cannotWrite(path, toString(std::move(failure)))
                 : Error::success();
}

/// The outermost folder on the way to `folder` that does not exist yet.
static StringRef findFirstMissingFolder(StringRef folder) {
  StringRef missing;
  for (; !folder.empty() && !fs::exists(folder);
       folder = sys::path::parent_path(folder))
    missing = folder;
  return missing;
}

Error vela::writeFolder(StringRef folder, const FileSet &files) {
  StringRef created = findFirstMissingFolder(folder);
  scope_exit undo([&] {
    if (!created.empty())
      std::ignore = fs::remove_directories(created);
  });
  if (std::error_code failure = fs::create_directories(folder))
    return cannotWrite(folder, failure.message());

  std::vector<std::unique_ptr<OutputFile>> staged;
  for (const auto &[name, contents] : files) {
    auto file = OutputFile::create((folder + "/" + name).str());
    if (!file)
      return file.takeError();
    (*file)->getStream() << contents;
    (*file)->getStream().flush();
    staged.push_back(std::move(*file));
    // A full disk must show before the first file replaces an older one.
    if (staged.back()->hasFailed())
      return staged.back()->commit();
  }
  for (auto &file : staged)
    if (Error error = file->commit())
      return error;
  undo.release();
  return Error::success();
}

Error vela::readFolder(StringRef folder, FileSet &files) {
  std::error_code failure;
  for (fs::directory_iterator entry(folder, failure), end;
       !failure && entry != end; entry.increment(failure)) {
    if (fs::is_directory(entry->path()))
      continue;
    auto text = readTextFile(entry->path());
    if (!text)
      return text.takeError();
    files[sys::path::filename(entry->path()).str()] = std::move(*text);
  }
  if (failure)
    return makeError("cannot read '{0}': {1}", folder, failure.message());
  return Error::success();
}

Expected<std::unique_ptr<TemporaryFolder>> TemporaryFolder::create() {
  SmallString<256> path;
  if (std::error_code failure = fs::createUniqueDirectory("vela", path))
    return makeError("cannot make a temporary folder: {0}", failure.message());
  auto folder = std::make_unique<TemporaryFolder>();
  folder->path = std::string(path);
  return folder;
}

TemporaryFolder::~TemporaryFolder() {
  std::ignore = fs::remove_directories(path);
}
