#ifndef VELA_FRONTEND_P4_ATOMICSOURCE_H
#define VELA_FRONTEND_P4_ATOMICSOURCE_H

#include "llvm/ADT/StringSet.h"

#include <map>
#include <set>
#include <string>
#include <vector>

namespace vela::p4 {

/// The source under one `@atomic`, with the actions, tables, functions and
/// controls that it names.
struct AtomicSource {
  /// Each is a file's name and a line of it.
  std::set<std::pair<std::string, unsigned>> lines;
  llvm::StringSet<> identifiers;
};

/// Finds the annotations in a program's text, which is given by file name. It
/// does not resolve scopes, so a name stands for every declaration of it.
std::vector<AtomicSource>
findAtomicSources(const std::map<std::string, std::string> &files);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_ATOMICSOURCE_H
