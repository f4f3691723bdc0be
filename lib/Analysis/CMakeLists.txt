vela_library(VelaAnalysis MLIR AccessFacts.cpp AtomicBlocks.cpp ClockUses.cpp
  CriticalSections.cpp RegionSteps.cpp Synchronization.cpp
  DependencyGraph.cpp EntryLifetime.cpp FlowFacts.cpp FlowGroupKey.cpp
  InstructionCount.cpp Reachability.cpp Reordering.cpp Revisits.cpp SourceLocation.cpp
  StateInventory.cpp SteeringKey.cpp StorageLayout.cpp WorkCounter.cpp
  Methods/Copies.cpp Methods/OptimisticReads.cpp Methods/Ownership.cpp
  Methods/PlainStores.cpp
  Methods/PrivateState.cpp Methods/Relaxed.cpp Methods/Rings.cpp
  Methods/SeveralKeys.cpp Methods/SharedClock.cpp Methods/SharedUpdates.cpp
  Methods/SingleAtomic.cpp Methods/Statistics.cpp
  LINK VelaStateInterfaces VelaRuntimeHeaders)
