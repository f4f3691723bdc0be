set(stem Dialect/Packet/Packet)
vela_tablegen_pair(PacketOps.td ${stem}Dialect dialect -dialect=packet)
vela_tablegen_pair(PacketTypes.td ${stem}Types typedef -typedefs-dialect=packet)
vela_tablegen_pair(PacketOps.td ${stem}Ops op)
vela_doc(PacketOps.td PacketDialect.md -gen-dialect-doc -dialect=packet)

vela_library(VelaPacketDialect MLIR PacketDialect.cpp PacketOps.cpp
  LINK VelaStateInterfaces)
