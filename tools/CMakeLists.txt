vela_executable(vela vela.cpp LINK VelaDriver)
vela_executable(vela-opt MLIR vela-opt.cpp LINK VelaPipelines)
vela_executable(vela-translate MLIR vela-translate.cpp LINK VelaDriver)
vela_executable(vela-traffic vela-traffic.cpp LINK VelaTrace)
