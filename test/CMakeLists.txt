find_package(Catch2 2.13 REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

vela_executable(kernel-run tools/kernel-run.cpp tools/KernelMaps.cpp
  LINK VelaTrace ${BPF_LIBRARY} ${PCAP_LIBRARY})

add_library(VelaUnitMain OBJECT Unit/Main.cpp)
target_link_libraries(VelaUnitMain PUBLIC Catch2::Catch2)
vela_library(VelaRandomProblems Unit/RandomProblems.cpp LINK VelaPlacement)
target_include_directories(VelaRandomProblems PUBLIC Unit)
# These link no MLIR, which shows that their libraries need none.
vela_executable(vela-unit-tests Unit/CaptureTest.cpp Unit/ModelPropertyTest.cpp
  Unit/ModelTest.cpp Unit/PlacementTest.cpp Unit/PolicyTest.cpp
  Unit/RankingTest.cpp
  Unit/SupportTest.cpp Unit/WorkloadTest.cpp
  LINK VelaUnitMain VelaOrchestrator VelaRandomProblems VelaTrace ${PCAP_LIBRARY})
# The tests build it against an installation; this is for the linter.
vela_executable(tally MLIR ${PROJECT_SOURCE_DIR}/examples/embedding/tally.cpp
  LINK VelaTransforms)
set_target_properties(tally PROPERTIES EXCLUDE_FROM_ALL ON)
add_subdirectory(Fuzz)

set(capture ${CMAKE_CURRENT_BINARY_DIR}/mixed.pcap)
add_custom_command(OUTPUT ${capture} DEPENDS tools/mixed-capture.py
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/tools/mixed-capture.py
          ${capture})
add_custom_target(vela-test-inputs ALL DEPENDS ${capture})

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
