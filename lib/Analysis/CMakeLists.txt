vela_library(VelaAnalysis MLIR AtomicBlocks.cpp ClockUses.cpp CriticalSections.cpp
  DependencyGraph.cpp EntryLifetime.cpp FlowFacts.cpp FlowGroupKey.cpp
  InstructionCount.cpp Reachability.cpp Reordering.cpp Revisits.cpp SourceLocation.cpp
  StateInventory.cpp SteeringKey.cpp StorageLayout.cpp
  LINK VelaStateInterfaces VelaRuntimeHeaders)
