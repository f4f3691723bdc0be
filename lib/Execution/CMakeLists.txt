vela_library(VelaExecution MLIR Batches.cpp FinalState.cpp Harness.cpp Jit.cpp LazyMemory.cpp
  NativeCode.cpp ProfileCollector.cpp
  SimulationConfig.cpp Simulator.cpp SoftwareNic.cpp StandIn.cpp
  LINK VelaOrchestrator VelaPipelines)
