vela_library(VelaXdpFrontend MLIR BuildFlags.cpp Clang.cpp Context.cpp DebugInfo.cpp
  Globals.cpp Helpers.cpp Intrinsics.cpp MapCalls.cpp MapEntries.cpp Maps.cpp
  MemoryCalls.cpp MissingHeaders.cpp Optimize.cpp OutsideWrites.cpp Pairs.cpp
  Programs.cpp Queues.cpp Relocations.cpp Settings.cpp Sources.cpp TailCalls.cpp
  Timers.cpp TypedValues.cpp ValueNames.cpp XdpImporter.cpp
  Object/Accesses.cpp Object/Annotations.cpp Object/Arithmetic.cpp Object/BpfObject.cpp
  Object/BtfTypes.cpp Object/FramePointers.cpp
  Object/FunctionLifter.cpp Object/LiftObject.cpp
  Object/ObjectGlobals.cpp Object/OffloadWork.cpp Object/PeelFrames.cpp Object/RecoverPointers.cpp
  Object/NarrowArithmetic.cpp Object/SpillSlots.cpp
  LINK VelaStateDialect VelaRuntimeHeaders VelaTrace clang-cpp ${BPF_LIBRARY})

vela_data(xdp headers/*)
vela_bitcode(xdp-helpers helpers.c --target=bpfel -mcpu=v3 -fno-strict-aliasing
  -fwrapv -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE})
