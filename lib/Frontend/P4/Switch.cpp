// A packet's way through simple_switch.

#include "Replication.h"
#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

static void buildPipeline(SwitchBuilder &builder, StringRef name) {
  JsonReader pipelines = builder.program.root["pipelines"];
  std::vector<JsonReader> all = pipelines.getItems();
  auto pipeline = llvm::find_if(all, [&](const JsonReader &json) {
    return json["name"].getValue() == name;
  });
  if (pipeline == all.end()) {
    pipelines.fail("there is no pipeline named " + name);
    return;
  }
  llvm::StringMap<JsonReader> conditionals;
  for (const JsonReader &json : (*pipeline)["conditionals"].getItems())
    conditionals.try_emplace(json["name"].getString(), json);

  builder.locate(*pipeline);
  builder.exit = builder.makeBlock();
  llvm::StringMap<Block *> blocks;
  std::deque<JsonReader> pending;
  auto getNode = [&](const JsonReader &node) {
    if (!node)
      return builder.exit;
    Block *&block = blocks[node.getString()];
    if (!block) {
      block = builder.makeBlock();
      pending.push_back(node);
    }
    return block;
  };
  builder.jump(getNode((*pipeline)["init_table"]));
  for (; !pending.empty() && !pipelines.hasFailed(); pending.pop_front()) {
    builder.continueIn(getNode(pending.front()));
    auto found = conditionals.find(pending.front().getString());
    if (found == conditionals.end()) {
      buildTable(builder, builder.program.tables[pending.front()], getNode);
      continue;
    }
    const JsonReader &json = found->second;
    builder.locate(json);
    builder.jumpIf(evaluateCondition(builder, json["expression"]),
                   getNode(json["true_next"]));
    builder.jump(getNode(json["false_next"]));
  }
  builder.continueIn(builder.exit);
  builder.locate(*pipeline);
}

/// Builds `body` for a packet with that request, and withdraws the request.
static void serve(SwitchBuilder &builder, Variable &request,
                  function_ref<void(Value)> body) {
  Value asked = builder.load(request);
  builder.store(request, 0);
  builder.branch(builder.compare(Predicate::ne, asked, 0),
                 [&] { body(asked); });
}

static void serveClone(SwitchBuilder &builder, Handover &handover,
                       Instance instance) {
  if (builder.program.cloneSessions.empty())
    return;
  serve(builder, builder.requests.cloneFields, [&](Value fields) {
    handover.save(instance, fields);
    handover.fork(builder.program.cloneSessions,
                  builder.load(builder.requests.cloneSession));
  });
}

static void serveNextPass(SwitchBuilder &builder, Handover &handover,
                          Variable &request, Instance instance) {
  serve(builder, request, [&](Value fields) {
    handover.save(instance, fields);
    builder.finish(VELA_AGAIN);
  });
}

static void dropIfMarked(SwitchBuilder &builder) {
  Value port = builder.load(builder.program.getStandard("egress_spec"));
  builder.branch(builder.compare(Predicate::eq, port, dropPort),
                 [&] { builder.finish(VELA_DROP); });
}

/// Copies that need no ingress go straight to `egress`.
static void buildIngress(SwitchBuilder &builder, Handover &handover,
                         Block *egress) {
  Program &program = builder.program;
  handover.when({Instance::EgressClone, Instance::Replicated}, [&] {
    handover.restoreMetadata();
    handover.restoreHeaders();
    builder.jump(egress);
  });
  builder.store(program.getStandard("ingress_port"),
                packet::IngressPortOp::create(builder, builder.frame));
  builder.store(program.getStandard("ingress_global_timestamp"),
                builder.getMicroseconds());
  handover.when({Instance::Resubmitted, Instance::Recirculated},
                [&] { handover.restoreMetadata(); });
  Value length = builder.getLength();
  builder.store(builder.packetBytes, length);
  builder.store(program.getStandard("packet_length"), length);
  buildParser(builder);
  handover.when({Instance::IngressClone}, [&] {
    handover.restoreMetadata();
    builder.jump(egress);
  });
  verifyChecksums(builder);

  buildPipeline(builder, "ingress");
  serveClone(builder, handover, Instance::IngressClone);
  serveNextPass(builder, handover, builder.requests.resubmitFields,
                Instance::Resubmitted);
  Value group = builder.load(program.getStandard("mcast_grp"));
  builder.branch(builder.compare(Predicate::ne, group, 0), [&] {
    if (!program.multicastGroups.empty()) {
      handover.save(Instance::Replicated, nullptr);
      handover.fork(program.multicastGroups, group);
    }
    builder.finish(VELA_DROP);
  });
  dropIfMarked(builder);
  builder.store(program.getStandard("instance_type"),
                int64_t(Instance::Normal));
  builder.store(program.getStandard("egress_port"),
                builder.load(program.getStandard("egress_spec")));
  builder.jump(egress);
}

static void buildEgress(SwitchBuilder &builder, Handover &handover) {
  Program &program = builder.program;
  Value port = builder.load(program.getStandard("egress_port"));
  // There is no queue to wait in.
  for (StringRef time : {"enq_timestamp", "egress_global_timestamp"})
    builder.store(program.getStandard(time), builder.getMicroseconds());
  builder.store(program.getStandard("egress_spec"), dropPort + 1);
  builder.store(program.getStandard("packet_length"),
                builder.load(builder.packetBytes));
  buildPipeline(builder, "egress");
  serveClone(builder, handover, Instance::EgressClone);
  dropIfMarked(builder);
  buildDeparser(builder);
  serve(builder, builder.requests.truncatedLength, [&](Value limit) {
    Value length = builder.getLength();
    Value kept = builder.apply<arith::MinUIOp>(
        builder.apply<arith::SubIOp>(limit, 1), length);
    packet::AdjustTailOp::create(builder, builder.frame,
                                 builder.apply<arith::SubIOp>(kept, length));
  });
  serveNextPass(builder, handover, builder.requests.recirculateFields,
                Instance::Recirculated);
  builder.finish(VELA_TX, port);
}

void p4::buildSwitch(SwitchBuilder &builder) {
  for (Header &header : builder.program.headers)
    if (header.isMetadata)
      builder.store(header.valid, 1);
  Handover handover(builder);
  Block *egress = builder.makeBlock();
  buildIngress(builder, handover, egress);
  builder.continueIn(egress);
  buildEgress(builder, handover);
}
