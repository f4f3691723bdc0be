#ifndef VELA_FRONTEND_P4_REPLICATION_H
#define VELA_FRONTEND_P4_REPLICATION_H

#include "SwitchBuilder.h"

namespace vela::p4 {

/// standard_metadata.instance_type.
enum class Instance : uint8_t {
  Normal = 0,
  IngressClone = 1,
  EgressClone = 2,
  Recirculated = 4,
  Replicated = 5,
  Resubmitted = 6
};

/// What a packet hands to its copies, and to its own next pass, in the carried
/// scratch. A program that has neither builds nothing.
class Handover {
public:
  explicit Handover(SwitchBuilder &builder);

  /// Builds `body` for a packet that began this pass as one of `instances`.
  void when(llvm::ArrayRef<Instance> instances,
            llvm::function_ref<void()> body);
  void restoreMetadata();
  void restoreHeaders();

  /// Hands over the metadata in the field list `fields` names, or without one
  /// all of it, and the headers if the packet is to skip the parser.
  void save(Instance instance, mlir::Value fields);
  /// Makes the copies that `groups` lists under `number`.
  void fork(const std::map<uint64_t, Copies> &groups, mlir::Value number);

private:
  void write(Variable &variable, mlir::Value value);
  void restore(Variable &variable);

  SwitchBuilder &builder;
  mlir::Value scratch;
  mlir::Value arrivedAs;
  std::vector<Variable *> metadata;
  std::vector<Variable *> headers;
  llvm::DenseMap<Variable *, unsigned> offsets;
};

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_REPLICATION_H
