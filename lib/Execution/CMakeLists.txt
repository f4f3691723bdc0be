vela_library(VelaExecution MLIR Batches.cpp Jit.cpp LazyMemory.cpp NativeCode.cpp ProfileCollector.cpp
  StandIn.cpp
  LINK VelaPipelines)
