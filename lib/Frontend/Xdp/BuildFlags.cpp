// Takes the flags of a program's own build. Only those that change what the
// source means reach Clang, so a build cannot make Vela load or write files.

#include "Stages.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "clang/Options/Options.h"
#include "clang/Tooling/JSONCompilationDatabase.h"
#include "llvm/Option/ArgList.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace clang::options;

static std::unique_ptr<opt::Arg> parseFlag(const opt::InputArgList &words,
                                           unsigned &index) {
  return clang::getDriverOptTable().ParseOneArg(words, index,
                                                opt::Visibility(ClangOption));
}

static bool isAnyOf(const opt::Arg &flag, std::initializer_list<ID> kinds) {
  return any_of(kinds, [&](ID kind) { return flag.getOption().matches(kind); });
}

size_t vela::measureClangFlag(ArrayRef<const char *> words) {
  opt::InputArgList list(words.begin(), words.end());
  unsigned end = 0;
  std::unique_ptr<opt::Arg> flag = parseFlag(list, end);
  bool isUsual = flag && isAnyOf(*flag, {OPT_O_Group,
                                         OPT_DebugInfo_Group,
                                         OPT_W_Group,
                                         OPT_w,
                                         OPT_f_Group,
                                         OPT_f_clang_Group,
                                         OPT_m_Group,
                                         OPT_Preprocessor_Group,
                                         OPT_pedantic_Group,
                                         OPT_std_EQ,
                                         OPT_target,
                                         OPT_c,
                                         OPT_S,
                                         OPT_emit_llvm,
                                         OPT_x,
                                         OPT_pipe,
                                         OPT_nostdinc,
                                         OPT_Xclang,
                                         OPT_mllvm,
                                         OPT__sysroot_EQ});
  return isUsual ? end : 0;
}

static Error checkTarget(StringRef triple) {
  Triple::ArchType processor = Triple(triple).getArch();
  return processor == Triple::bpfeb
             ? makeError("big-endian BPF is not supported")
             : Error::success();
}

/// Relative paths are taken from `folder`.
static Error addFlags(ArrayRef<std::string> given, StringRef folder,
                      std::vector<std::string> &flags) {
  auto pointers = map_to_vector(
      given, [](const std::string &word) { return word.c_str(); });
  opt::InputArgList words(pointers.begin(), pointers.end());
  for (unsigned index = 0; index < given.size();) {
    StringRef word = given[index];
    std::unique_ptr<opt::Arg> flag = parseFlag(words, index);
    if (!flag)
      return makeError("the flag '{0}' needs a value", word);
    if (isAnyOf(*flag, {OPT_target})) {
      if (Error error = checkTarget(flag->getValue()))
        return error;
    } else if (isAnyOf(*flag, {OPT_I, OPT_isystem, OPT_iquote, OPT_idirafter,
                               OPT_include, OPT_imacros})) {
      SmallString<128> path(folder);
      sys::path::append(path, flag->getValue());
      bool isElsewhere =
          sys::path::is_absolute(flag->getValue()) || !sys::fs::exists(path);
      append_values(flags, flag->getOption().getPrefixedName().str(),
                    isElsewhere ? flag->getValue() : path.str().str());
    } else if (isAnyOf(*flag, {OPT_D, OPT_U})) {
      append_values(flags, flag->getOption().getPrefixedName().str(),
                    flag->getValue());
    } else if (isAnyOf(*flag, {OPT_std_EQ, OPT_w, OPT_fms_extensions,
                               OPT_funsigned_char, OPT_fsigned_char,
                               OPT_fshort_enums, OPT_fpack_struct,
                               OPT_fpack_struct_EQ, OPT_fgnu89_inline}) ||
               word.starts_with("-mcpu=v") ||
               // Another version of Clang has other warnings.
               (isAnyOf(*flag, {OPT_W_Group}) &&
                !word.starts_with("-Werror"))) {
      flags.push_back(word.str());
    }
  }
  return Error::success();
}

static Expected<clang::tooling::CompileCommand> findCommand(StringRef database,
                                                            StringRef source) {
  Expected<std::string> text = readTextFile(database);
  if (!text)
    return text.takeError();
  std::string problem;
  auto commands = clang::tooling::JSONCompilationDatabase::loadFromBuffer(
      *text, problem, clang::tooling::JSONCommandLineSyntax::Gnu);
  if (!commands)
    return makeError("{0}: this is not a compilation database: {1}", database,
                     problem);
  for (clang::tooling::CompileCommand &command :
       commands->getAllCompileCommands()) {
    SmallString<128> folder(command.Directory);
    if (sys::path::is_relative(folder))
      sys::path::append(folder = sys::path::parent_path(database),
                        command.Directory);
    SmallString<128> file(command.Filename);
    if (sys::path::is_relative(file))
      sys::path::append(file = folder, command.Filename);
    command.Directory = folder.str();
    if (sys::fs::equivalent(file, source) && !command.CommandLine.empty())
      return command;
  }
  return makeError("{0} has no command for this file", database);
}

Expected<std::vector<std::string>>
xdp::getBuildFlags(StringRef path, const XdpImportOptions &options) {
  std::vector<std::string> flags;
  if (!options.compileCommands.empty()) {
    auto command = findCommand(options.compileCommands, path);
    if (!command)
      return command.takeError();
    if (Error error = addFlags(ArrayRef(command->CommandLine).drop_front(),
                               command->Directory, flags))
      return error;
  }
  if (Error error = addFlags(options.clangFlags, "", flags))
    return error;
  return flags;
}
