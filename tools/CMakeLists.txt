vela_executable(vela vela.cpp LINK VelaDriver)
vela_executable(vela-opt MLIR vela-opt.cpp LINK VelaPipelines)
vela_executable(vela-translate MLIR vela-translate.cpp LINK VelaDriver)
vela_executable(vela-traffic vela-traffic.cpp LINK VelaTrace)
vela_executable(vela-lsp-server MLIR vela-lsp-server.cpp LINK VelaPipelines)

add_library(VelaPlugin MODULE vela-plugin.cpp)
vela_configure_target(VelaPlugin ON VelaPipelines)
target_link_options(VelaPlugin PRIVATE LINKER:--as-needed)
set_target_properties(VelaPlugin PROPERTIES
  PREFIX "" INSTALL_RPATH_USE_LINK_PATH ON LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
