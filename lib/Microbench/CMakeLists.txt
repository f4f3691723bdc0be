vela_library(VelaMicrobench MLIR Microbench.cpp LINK VelaPipelines VelaTarget)
vela_data(microbench run.sh)
