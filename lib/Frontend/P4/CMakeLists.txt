vela_library(VelaP4Frontend MLIR Actions.cpp AtomicGroups.cpp AtomicSource.cpp
  Binding.cpp Calculations.cpp ControlPlane.cpp MissingSettings.cpp
  PortDependence.cpp ReplicationEngine.cpp TableCommands.cpp
  Deparser.cpp Expressions.cpp Externs.cpp Headers.cpp P4c.cpp P4Importer.cpp
  Parser.cpp Program.cpp Replication.cpp Rules.cpp Switch.cpp SwitchBuilder.cpp
  Tables.cpp LINK VelaIntegerBuilder VelaPacketDialect VelaStateDialect VelaRuntimeHeaders VelaTrace)
