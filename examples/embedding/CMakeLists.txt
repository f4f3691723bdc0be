# cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE-VELA-IS-INSTALLED
cmake_minimum_required(VERSION 3.25)
project(Tally LANGUAGES C CXX)

find_package(Vela REQUIRED COMPONENTS MLIR)

add_executable(tally tally.cpp)
target_link_libraries(tally PRIVATE Vela::Transforms)
