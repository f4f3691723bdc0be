vela_library(VelaPipelines MLIR Pipelines.cpp LINK VelaConversion)
