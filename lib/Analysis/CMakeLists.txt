vela_library(VelaAnalysis MLIR AtomicBlocks.cpp CriticalSections.cpp
  DependencyGraph.cpp FlowFacts.cpp FlowGroupKey.cpp InstructionCount.cpp
  Reachability.cpp Revisits.cpp SourceLocation.cpp
  StateInventory.cpp SteeringKey.cpp StorageLayout.cpp
  LINK VelaStateInterfaces VelaRuntimeHeaders)
