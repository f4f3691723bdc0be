#ifndef VELA_FRONTEND_P4_SWITCHBUILDER_H
#define VELA_FRONTEND_P4_SWITCHBUILDER_H

#include "Program.h"
#include "common/vela_constants.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela::p4 {

/// What actions ask of the switch, for when the pipeline ends. A field list is
/// given as its id plus one, so that zero means no request.
struct Requests {
  Variable cloneSession{32};
  Variable cloneFields{32};
  Variable resubmitFields{32};
  Variable recirculateFields{32};
  /// Plus one.
  Variable truncatedLength{32};
};

/// Builds the handler, always at the end of a block.
class SwitchBuilder : public IntegerBuilder {
public:
  SwitchBuilder(mlir::ModuleOp module, Program &program, llvm::StringRef path);

  /// Takes the location from the "source_info" of `json`, if it has one.
  void locate(const JsonReader &json);
  /// Where the builder was when the document was first found wrong.
  mlir::Location getFailureLoc() const { return failureLoc; }

  mlir::Value load(Variable &variable);
  /// Cuts or zero-extends `value` to fit.
  void store(Variable &variable, mlir::Value value);
  void store(Variable &variable, int64_t value);
  void add(Variable &variable, mlir::Value amount);

  mlir::Block *makeBlock();
  void continueIn(mlir::Block *block) { setInsertionPointToEnd(block); }
  /// These two carry on in a block that nothing reaches.
  void jump(mlir::Block *target);
  void finish(vela_verdict verdict, mlir::Value port = nullptr);
  void jumpIf(mlir::Value condition, mlir::Block *target);
  /// Builds `body` for each index below `count`, in a loop.
  void repeat(mlir::Value count, llvm::function_ref<void(mlir::Value)> body);

  /// `width` bits in network order, from `firstBit` bits after `offset`.
  mlir::Value loadBits(mlir::Value offset, unsigned firstBit, unsigned width);
  /// `value` is a whole number of bytes.
  void storeBytes(mlir::Value offset, mlir::Value value);
  mlir::Value getLength();
  mlir::Value getMicroseconds();

  /// The object that `name` stands for; `declare` makes it on first use.
  state::ObjectOp
  getObject(const JsonReader &declaration,
            llvm::function_ref<state::ObjectOp(mlir::OpBuilder &,
                                               mlir::Location, llvm::StringRef)>
                declare);

  /// Null if no code has used that declaration.
  state::ObjectOp findObject(const JsonReader &declaration) const {
    return objects.lookup(declaration.getPath());
  }
  /// The path of a file that a "source_info" names.
  mlir::StringAttr findSourceFile(llvm::StringRef name);

  /// Turns the variables into SSA values.
  void promoteVariables();

  Program &program;
  mlir::Value frame;
  /// How much of the frame the parser has taken.
  Variable parsedBytes{32};
  /// The packet's length, as headers come and go.
  Variable packetBytes{32};
  Requests requests;
  /// Where `exit` goes, or in the parser, where an error does.
  mlir::Block *exit = nullptr;
  bool isInParser = false;
  /// The arguments of the action being built.
  Values arguments;

private:
  mlir::Value getSlot(Variable &variable);
  std::string getObjectName(llvm::StringRef name);

  mlir::func::FuncOp handler;
  std::string path;
  mlir::Location failureLoc;
  llvm::StringMap<mlir::StringAttr> sourceFiles;
  llvm::StringMap<state::ObjectOp> objects;
  llvm::StringMap<unsigned> shortNameUses;
  llvm::StringSet<> symbols;
};

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_SWITCHBUILDER_H
