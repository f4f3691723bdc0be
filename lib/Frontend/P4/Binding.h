#ifndef VELA_FRONTEND_P4_BINDING_H
#define VELA_FRONTEND_P4_BINDING_H

#include "Program.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

/// Checks the names and numbers of a command against the program.
namespace vela::p4 {

inline bool endsWithPart(llvm::StringRef name, llvm::StringRef end) {
  return name.consume_back(end) && name.ends_with(".");
}

/// The item with this name, or else the only one whose name ends with it.
template <typename T, typename Range>
llvm::Expected<T *> findNamed(Range &&items, llvm::StringRef kind,
                              llvm::StringRef name) {
  llvm::SmallVector<T *> similar;
  llvm::SetVector<llvm::StringRef> names;
  for (T &item : items) {
    if (item.name == name)
      return &item;
    if (names.insert(item.name) &&
        (endsWithPart(item.name, name) || endsWithPart(name, item.name)))
      similar.push_back(&item);
  }
  if (similar.size() == 1)
    return similar.front();
  if (!similar.empty())
    return makeError("the {0} '{1}' could be '{2}' or '{3}'", kind, name,
                     similar[0]->name, similar[1]->name);
  constexpr size_t shown = 12;
  return makeError("there is no {0} '{1}'{2}{3}{4}", kind, name,
                   names.empty() ? "" : "; there is ",
                   llvm::join(names.getArrayRef().take_front(shown), ", "),
                   names.size() > shown ? ", ..." : "");
}

template <typename T>
llvm::Expected<T *> findNamed(Declarations<T> &items, llvm::StringRef name) {
  if (T *exact = items.lookup(name))
    return exact;
  return findNamed<T>(items, items.getKind(), name);
}

/// Returns `number` in the width of `place`, or an error if it does not fit.
llvm::Expected<llvm::APInt> fit(const llvm::APInt &number,
                                const Parameter &place);

llvm::Expected<BoundAction> bindAction(llvm::ArrayRef<const Action *> actions,
                                       const trace::ActionCall &call);

/// Returns a rule of `table` with this key, whose decision is still to be set.
llvm::Expected<Rule> bindKey(const Table &table,
                             llvm::ArrayRef<trace::Argument> key,
                             std::optional<int64_t> rank);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_BINDING_H
