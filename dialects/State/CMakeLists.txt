set(stem Dialect/State/State)
vela_tablegen_pair(StateDialect.td ${stem}Dialect dialect -dialect=state)
vela_tablegen_pair(StateTypes.td ${stem}Types typedef -typedefs-dialect=state)
vela_tablegen_pair(StateAttributes.td ${stem}Attributes attrdef
  -attrdefs-dialect=state)
vela_tablegen_pair(StateAttributes.td ${stem}Enums enum)
vela_tablegen_pair(StateMethods.td ${stem}Methods enum)
vela_tablegen_pair(StateInterfaces.td ${stem}Interfaces op-interface)
vela_tablegen_pair(StateOps.td ${stem}Ops op)
vela_doc(StateOps.td StateDialect.md -gen-dialect-doc -dialect=state)
vela_doc(StateInterfaces.td StateInterfaces.md -gen-op-interface-docs)

vela_library(VelaStateInterfaces MLIR StateInterfaces.cpp)
vela_library(VelaStateDialect MLIR AccessOps.cpp DeclarationOps.cpp LockOps.cpp
  RestartOps.cpp StateDialect.cpp
  LINK VelaStateInterfaces)
