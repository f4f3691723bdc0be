vela_library(VelaCAPI Placement.cpp LINK VelaPlacement)
