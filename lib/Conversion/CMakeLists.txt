vela_passes(Conversion)

vela_library(VelaConversion MLIR
  RuntimeStorage.cpp RuntimeToEmitC.cpp RuntimeToLLVM.cpp
  StateToRuntime/Accesses.cpp StateToRuntime/Arithmetic.cpp
  StateToRuntime/ControlFlow.cpp StateToRuntime/Learning.cpp
  StateToRuntime/Locks.cpp StateToRuntime/WideIntegers.cpp
  StateToRuntime/PacketOps.cpp StateToRuntime/RuntimeBuilder.cpp
  StateToRuntime/Ordering.cpp StateToRuntime/Regions.cpp StateToRuntime/Retiring.cpp
  StateToRuntime/StateToRuntime.cpp StateToRuntime/Steps.cpp
  XdpToState/Accesses.cpp XdpToState/Calls.cpp XdpToState/Lifter.cpp
  XdpToState/Pointers.cpp XdpToState/Refine.cpp XdpToState/Regions.cpp
  XdpToState/XdpToState.cpp
  LINK VelaTransforms)
