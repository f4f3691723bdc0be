vela_library(VelaExecution MLIR Batches.cpp FinalState.cpp Jit.cpp LazyMemory.cpp
  NativeCode.cpp ProfileCollector.cpp
  SoftwareNic.cpp StandIn.cpp
  LINK VelaOrchestrator VelaPipelines)
