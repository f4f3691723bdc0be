# The runtime ships as source, which `vela compile` copies beside what it
# generates, and as bitcode for the JIT.
vela_data(runtime common/* control/* flat/* nfp/* dpa/* host/* nic/* fallback/*
  standin/*)

add_library(VelaRuntimeHeaders INTERFACE)
target_include_directories(VelaRuntimeHeaders INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:share/vela/runtime>)

set(includes common flat jit)
list(TRANSFORM includes PREPEND -I${CMAKE_CURRENT_SOURCE_DIR}/)
vela_bitcode(jit-runtime jit/runtime.c -fPIC ${includes})
