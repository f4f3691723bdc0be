vela_library(VelaXdpFrontend MLIR Xdp/Clang.cpp Xdp/DebugInfo.cpp
  Xdp/Globals.cpp Xdp/Helpers.cpp Xdp/Intrinsics.cpp Xdp/MemoryCalls.cpp
  Xdp/Optimize.cpp Xdp/Primitives.cpp Xdp/Programs.cpp Xdp/XdpImporter.cpp
  LINK VelaStateDialect VelaSupport clang-cpp)

vela_bitcode(xdp-helpers Xdp/helpers.c --target=bpfel -mcpu=v3
  -fno-strict-aliasing)
