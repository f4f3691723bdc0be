#include "Replication.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

Handover::Handover(SwitchBuilder &builder) : builder(builder) {
  Program &program = builder.program;
  bool copies =
      !program.multicastGroups.empty() || !program.cloneSessions.empty();
  if (!copies && !program.usesAny({"resubmit", "recirculate"}))
    return;
  for (Header &header : program.headers) {
    if (!header.isMetadata && !copies)
      continue;
    llvm::append_range(header.isMetadata ? metadata : headers,
                       llvm::make_pointer_range(header.fields));
    if (!header.isMetadata)
      headers.push_back(&header.valid);
  }
  if (copies) {
    for (Stack &stack : program.stacks)
      headers.push_back(&stack.next);
    llvm::append_values(headers, &builder.parsedBytes, &builder.packetBytes);
  }
  if (!program.cloneLengths.empty())
    metadata.push_back(&builder.requests.truncatedLength);
  // The first word says how the packet arrives.
  unsigned bytes = 4;
  for (Variable *variable : llvm::concat<Variable *>(metadata, headers)) {
    offsets[variable] = bytes;
    bytes += llvm::alignTo(variable->width, 32) / 8;
  }
  scratch = packet::ScratchOp::create(
      builder, builder.getType<packet::ScratchType>(bytes), /*carried=*/true);
  arrivedAs = packet::LoadOp::create(builder, builder.getI32Type(), scratch,
                                     builder.i32(0));
}

void Handover::when(ArrayRef<Instance> instances, function_ref<void()> body) {
  if (!scratch)
    return;
  Value applies = builder.constant(1, 0);
  for (Instance instance : instances)
    applies = builder.apply<arith::OrIOp>(
        builder.compare(Predicate::eq, arrivedAs, int64_t(instance)), applies);
  builder.branch(applies, body);
}

void Handover::write(Variable &variable, Value value) {
  if (!offsets.contains(&variable))
    return;
  for (unsigned bit = 0; bit < variable.width; bit += 32) {
    Value word = builder.extract(value, bit, 32);
    packet::StoreOp::create(builder, scratch,
                            builder.i32(offsets[&variable] + bit / 8), word);
  }
}

void Handover::restore(Variable &variable) {
  IntegerBuilder::Values words;
  for (unsigned bit = 0; bit < variable.width; bit += 32)
    words.push_back(
        packet::LoadOp::create(builder, builder.getI32Type(), scratch,
                               builder.i32(offsets[&variable] + bit / 8)));
  builder.store(variable, builder.concatenate(words));
}

void Handover::restoreMetadata() {
  for (Variable *variable : metadata)
    restore(*variable);
  builder.store(builder.program.getStandard("instance_type"), arrivedAs);
}

void Handover::restoreHeaders() {
  for (Variable *variable : headers)
    restore(*variable);
}

void Handover::save(Instance instance, Value fields) {
  Program &program = builder.program;
  if (!scratch)
    return;
  Value kind = builder.i32(int64_t(instance));
  packet::StoreOp::create(builder, scratch, builder.i32(0), kind);
  for (Variable *variable : metadata)
    write(*variable, fields ? builder.i32(0) : builder.load(*variable));
  if (instance == Instance::EgressClone || instance == Instance::Replicated)
    for (Variable *variable : headers)
      write(*variable, builder.load(*variable));
  if (!fields)
    return;
  for (const JsonReader &list :
       program.root["field_lists"].getOptionalItems()) {
    auto id = int64_t(list["id"].getUnsigned(INT32_MAX));
    builder.branch(builder.compare(Predicate::eq, fields, id + 1), [&] {
      for (const JsonReader &element : list["elements"].getItems())
        if (element["type"].getValue() == "field") {
          Field &field = program.getField(element["value"]);
          write(field, builder.load(field));
        }
    });
  }
}

void Handover::fork(const std::map<uint64_t, Copies> &groups, Value number) {
  Program &program = builder.program;
  bool isMulticast = &groups == &program.multicastGroups;
  for (const auto &[wanted, copies] : groups) {
    Value isWanted = builder.compare(Predicate::eq, builder.resize(number, 32),
                                     int64_t(wanted));
    builder.branch(isWanted, [&] {
      if (!isMulticast && program.cloneLengths.contains(wanted))
        write(builder.requests.truncatedLength,
              builder.i32(int64_t(program.cloneLengths[wanted]) + 1));
      for (auto [port, id] : copies) {
        write(program.getStandard("egress_port"), builder.i32(int64_t(port)));
        write(program.getStandard("egress_rid"), builder.i32(int64_t(id)));
        packet::ForkOp::create(builder, builder.frame);
      }
      if (isMulticast && !copies.empty())
        builder.finish(VELA_FORKED);
    });
  }
}
