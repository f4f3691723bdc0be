vela_library(VelaExecution MLIR Jit.cpp NativeCode.cpp ProfileCollector.cpp
  StandIn.cpp
  LINK VelaPipelines)
