add_subdirectory(Packet)
add_subdirectory(State)

vela_library(VelaIntegerBuilder MLIR IntegerBuilder.cpp)
