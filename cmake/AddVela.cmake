# Helpers for declaring Vela's libraries, tools, TableGen rules and data files.

set(VELA_GENERATED_DIR ${PROJECT_BINARY_DIR}/include)
set(VELA_DATA_DIR ${PROJECT_BINARY_DIR}/share/vela)

add_library(VelaOptions INTERFACE)
target_include_directories(VelaOptions INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_include_directories(VelaOptions SYSTEM INTERFACE
  $<BUILD_INTERFACE:${VELA_GENERATED_DIR}>)
target_compile_features(VelaOptions INTERFACE cxx_std_20)
target_link_libraries(VelaOptions INTERFACE VelaUseLLVM)

function(vela_enable_warnings name)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Werror
    $<$<COMPILE_LANG_AND_ID:CXX,Clang>:--warning-suppression-mappings=${PROJECT_SOURCE_DIR}/cmake/warning-suppressions.txt>)
endfunction()

add_custom_target(vela-headers)
add_custom_target(vela-data ALL)
add_custom_target(vela-docs)

# MLIR's headers dominate compile time, so they are parsed once.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/Precompiled.cpp CONTENT "")
add_library(VelaPrecompiled OBJECT ${PROJECT_BINARY_DIR}/Precompiled.cpp)
target_link_libraries(VelaPrecompiled PRIVATE VelaOptions VelaUseMLIR)
vela_enable_warnings(VelaPrecompiled)
target_precompile_headers(VelaPrecompiled PRIVATE
  <mlir/Dialect/Arith/IR/Arith.h>
  <mlir/Dialect/ControlFlow/IR/ControlFlowOps.h>
  <mlir/Dialect/Func/IR/FuncOps.h>
  <mlir/Dialect/LLVMIR/LLVMDialect.h>
  <mlir/IR/BuiltinOps.h>
  <mlir/IR/Dominance.h>
  <mlir/Pass/Pass.h>
  <mlir/Transforms/DialectConversion.h>)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  # Lets ccache reuse the precompiled header in another checkout.
  target_compile_options(VelaPrecompiled PRIVATE
    "SHELL:-Xclang -fno-pch-timestamp")
endif()

function(vela_configure_target name uses_mlir)
  target_link_libraries(${name} PUBLIC VelaOptions ${ARGN})
  vela_enable_warnings(${name})
  if(uses_mlir)
    target_link_libraries(${name} PUBLIC VelaUseMLIR)
    target_precompile_headers(${name} REUSE_FROM VelaPrecompiled)
    add_dependencies(${name} vela-headers)
  endif()
endfunction()

# vela_library(<name> [MLIR] <sources>... [LINK <libraries>...])
function(vela_library name)
  cmake_parse_arguments(ARG "MLIR" "" "LINK" ${ARGN})
  add_library(${name} STATIC ${ARG_UNPARSED_ARGUMENTS})
  vela_configure_target(${name} ${ARG_MLIR} ${ARG_LINK})
endfunction()

# vela_executable(<name> [MLIR] <sources>... [LINK <libraries>...])
function(vela_executable name)
  cmake_parse_arguments(ARG "MLIR" "" "LINK" ${ARGN})
  add_executable(${name} ${ARG_UNPARSED_ARGUMENTS})
  vela_configure_target(${name} ${ARG_MLIR} ${ARG_LINK})
  # As for the libraries, whose precompiled header it shares.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF
    INSTALL_RPATH_USE_LINK_PATH ON)
  target_compile_options(${name} PRIVATE -fPIC)
  target_link_options(${name} PRIVATE LINKER:--as-needed)
  add_dependencies(${name} vela-data)
endfunction()

function(vela_run_tblgen owner source output)
  set(includes ${MLIR_INCLUDE_DIRS} ${PROJECT_SOURCE_DIR}/dialects)
  list(TRANSFORM includes PREPEND -I)
  cmake_path(GET output PARENT_PATH folder)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(OUTPUT ${output} DEPFILE ${output}.d DEPENDS ${source}
    COMMAND mlir-tblgen ${ARGN} ${includes} ${CMAKE_CURRENT_SOURCE_DIR}/${source}
            -o ${output} -d ${output}.d)
  cmake_path(RELATIVE_PATH output BASE_DIRECTORY ${PROJECT_BINARY_DIR}
    OUTPUT_VARIABLE relative)
  string(MAKE_C_IDENTIFIER "generate/${relative}" target)
  add_custom_target(${target} DEPENDS ${output})
  add_dependencies(${owner} ${target})
endfunction()

# vela_tablegen(<source.td> <path under include/vela> <mlir-tblgen flags>...)
function(vela_tablegen source output)
  vela_run_tblgen(vela-headers ${source} ${VELA_GENERATED_DIR}/vela/${output}
    ${ARGN})
endfunction()

# Generates <stem>.h.inc and <stem>.cpp.inc with -gen-<kind>-decls and -defs.
function(vela_tablegen_pair source stem kind)
  vela_tablegen(${source} ${stem}.h.inc -gen-${kind}-decls ${ARGN})
  vela_tablegen(${source} ${stem}.cpp.inc -gen-${kind}-defs ${ARGN})
endfunction()

# vela_doc(<source.td> <page under build/docs> <mlir-tblgen flags>...)
function(vela_doc source page)
  vela_run_tblgen(vela-docs ${source} ${PROJECT_BINARY_DIR}/docs/${page} ${ARGN})
endfunction()

# Declares the passes of the current lib/ folder.
function(vela_passes group)
  vela_tablegen(Passes.td ${group}/Passes.h.inc -gen-pass-decls -name ${group})
  vela_doc(Passes.td ${group}Passes.md -gen-pass-doc)
endfunction()

# Copies the files that match <patterns> to <folder> under share/vela, where
# the tools look for them at run time.
function(vela_data folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS
    RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  foreach(file IN LISTS files)
    set(copy ${VELA_DATA_DIR}/${folder}/${file})
    add_custom_command(OUTPUT ${copy} DEPENDS ${file}
      COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${copy})
    list(APPEND copies ${copy})
  endforeach()
  # The copy of a file that is gone would still be shipped.
  file(GLOB_RECURSE stale ${VELA_DATA_DIR}/${folder}/*)
  list(REMOVE_ITEM stale ${copies})
  if(stale)
    file(REMOVE ${stale})
  endif()
  string(MAKE_C_IDENTIFIER "copy/${folder}" target)
  add_custom_target(${target} DEPENDS ${copies})
  add_dependencies(vela-data ${target})
endfunction()

# vela_bitcode(<name> <source.c> <flags>...) makes share/vela/<name>.bc. It is
# optimised only later, together with the code that it is linked into.
function(vela_bitcode name source)
  set(output ${VELA_DATA_DIR}/${name}.bc)
  add_custom_command(OUTPUT ${output} DEPFILE ${name}.d DEPENDS ${source}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${VELA_DATA_DIR}
    COMMAND ${VELA_CLANG_PATH} -O2 -Xclang -disable-llvm-passes
            -Wall -Wextra -Werror ${ARGN} -MD -MF ${name}.d -emit-llvm
            -c ${CMAKE_CURRENT_SOURCE_DIR}/${source} -o ${output})
  add_custom_target(vela-${name} DEPENDS ${output})
  add_dependencies(vela-data vela-${name})
endfunction()
