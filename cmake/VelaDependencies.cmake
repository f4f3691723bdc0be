# Finds what Vela builds on and wraps each piece in a target.

list(APPEND CMAKE_PREFIX_PATH /usr/lib/llvm-22)
find_package(MLIR 22.1 REQUIRED CONFIG)
find_package(Clang REQUIRED CONFIG HINTS ${LLVM_DIR}/../clang)
find_package(Ceres 2.1 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)
find_library(BPF_LIBRARY bpf REQUIRED)
find_library(PCAP_LIBRARY pcap REQUIRED)

list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR})
include(TableGen)
include(AddLLVM)
include(AddMLIR)

# Only the shared libraries are linked: mixing in static ones would give a type
# two ids.
add_library(VelaUseLLVM INTERFACE)
target_include_directories(VelaUseLLVM SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_link_libraries(VelaUseLLVM INTERFACE LLVM)

add_library(VelaUseMLIR INTERFACE)
target_include_directories(VelaUseMLIR SYSTEM INTERFACE ${MLIR_INCLUDE_DIRS})
target_link_libraries(VelaUseMLIR INTERFACE MLIR VelaUseLLVM)

set(VELA_CLANG_PATH ${LLVM_TOOLS_BINARY_DIR}/clang)
