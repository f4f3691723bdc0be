vela_library(VelaPlacement Algorithms.cpp Problem.cpp LINK VelaModel)
