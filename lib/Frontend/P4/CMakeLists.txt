vela_library(VelaP4Frontend MLIR Actions.cpp AtomicGroups.cpp AtomicSource.cpp
  Calculations.cpp ControlPlane.cpp
  Deparser.cpp Expressions.cpp Externs.cpp Headers.cpp P4c.cpp P4Importer.cpp
  Parser.cpp Program.cpp Replication.cpp Rules.cpp Switch.cpp SwitchBuilder.cpp
  Tables.cpp LINK VelaIntegerBuilder VelaPacketDialect VelaStateDialect VelaRuntimeHeaders VelaTrace)
