# What `cmake --install` and `cpack` ship. The tools find share/vela from bin,
# and the plug-in from lib, so those names are fixed.

include(CMakePackageConfigHelpers)

function(vela_export component)
  foreach(name IN LISTS ARGN)
    set_target_properties(Vela${name} PROPERTIES EXPORT_NAME ${name})
    install(TARGETS Vela${name} EXPORT Vela${component} ARCHIVE DESTINATION lib)
  endforeach()
  install(EXPORT Vela${component} NAMESPACE Vela:: DESTINATION lib/cmake/Vela)
endfunction()

vela_export(Placement Options UseLLVM Support Model Placement CAPI Trace Report
  Orchestrator)
vela_export(MLIR UseMLIR RuntimeHeaders StateInterfaces StateDialect
  PacketDialect IntegerBuilder Analysis Transforms Conversion Pipelines Target)
vela_export(Compiler XdpFrontend P4Frontend Microbench Execution Check Driver)

install(TARGETS vela vela-opt vela-translate vela-traffic vela-lsp-server VelaPlugin
  RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
install(DIRECTORY include/ ${VELA_GENERATED_DIR}/ DESTINATION include
  PATTERN *.d EXCLUDE)
install(DIRECTORY ${VELA_DATA_DIR} DESTINATION share)
install(DIRECTORY docs examples DESTINATION share/doc/vela)
install(FILES README.md LICENSE DESTINATION share/doc/vela)

configure_package_config_file(cmake/VelaConfig.cmake.in VelaConfig.cmake
  INSTALL_DESTINATION lib/cmake/Vela)
write_basic_package_version_file(VelaConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/VelaConfig.cmake
  ${PROJECT_BINARY_DIR}/VelaConfigVersion.cmake DESTINATION lib/cmake/Vela)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Vela project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY
  "Predicts and compiles stateful network functions for SmartNICs")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# XDP programs include the headers of these.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "clang-${LLVM_VERSION_MAJOR}, libbpf-dev, linux-libc-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpcap-dev, make")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libceres-dev, libdpdk-dev, libmlir-${LLVM_VERSION_MAJOR}-dev, pkgconf")
include(CPack)
