#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_OBJECTGLOBALS_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_OBJECTGLOBALS_H

#include "BtfTypes.h"
#include "llvm/IR/Module.h"

namespace vela::xdp {

/// The LLVM globals that stand for an object's variables, maps and functions.
class ObjectGlobals {
public:
  ObjectGlobals(const BpfObject &object, BtfTypes &types, llvm::Module &module,
                llvm::DIBuilder &debugInfo)
      : object(object), types(types), module(module), debugInfo(debugInfo) {}

  /// Declares the programs, and defines every variable and map.
  llvm::Error define(bool isWholeProgram);

  /// The function that starts at `place`, which is declared on first use. A
  /// program takes a context, and any other function five registers.
  llvm::Expected<llvm::Function *> getFunction(Place place);
  /// What a relocation's symbol, plus `addend` bytes, refers to.
  llvm::Expected<llvm::Constant *> getAddress(uint32_t symbol, int64_t addend,
                                              bool isCall);
  /// Returns a function that has no body yet, or null if there is none.
  std::pair<llvm::Function *, Place> takeDeclaredFunction();

private:
  using Symbol = BpfObject::Symbol;

  llvm::Function *declareFunction(Place place, const Symbol *symbol,
                                  bool isProgram);
  llvm::Constant *declareExternal(const Symbol &symbol, bool isCall);
  void declareVariables(unsigned section);
  void addVariable(Place place, uint64_t bytes, const Symbol *symbol);
  void attachType(llvm::GlobalVariable &global, llvm::StringRef name,
                  llvm::DIType *type);
  llvm::Expected<llvm::Constant *>
  getInitializer(Place place, const llvm::GlobalVariable &global);

  const BpfObject &object;
  BtfTypes &types;
  llvm::Module &module;
  llvm::DIBuilder &debugInfo;
  std::map<Place, const Symbol *> symbolAt;
  std::map<Place, llvm::GlobalVariable *> variables;
  std::map<Place, llvm::Function *> functions;
  std::vector<Place> withoutBody;
  llvm::StringMap<llvm::Constant *> externals;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_OBJECTGLOBALS_H
