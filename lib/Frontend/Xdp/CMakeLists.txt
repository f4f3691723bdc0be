vela_library(VelaXdpFrontend MLIR Clang.cpp Context.cpp DebugInfo.cpp Globals.cpp
  Helpers.cpp Intrinsics.cpp MapCalls.cpp MapEntries.cpp Maps.cpp MemoryCalls.cpp
  MissingHeaders.cpp Optimize.cpp Pairs.cpp Programs.cpp Queues.cpp
  Relocations.cpp TailCalls.cpp
  ValueNames.cpp XdpImporter.cpp LINK VelaStateDialect VelaRuntimeHeaders VelaTrace clang-cpp)

vela_data(xdp headers/*)
vela_bitcode(xdp-helpers helpers.c --target=bpfel -mcpu=v3 -fno-strict-aliasing
  -fwrapv -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE})
