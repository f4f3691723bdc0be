vela_library(VelaCheck MLIR Check.cpp CheckReport.cpp HappensBefore.cpp
  InterpretPacket.cpp InterpretState.cpp Interpreter.cpp PureOps.cpp
  RaceLog.cpp Races.cpp Reference.cpp SerialOrders.cpp
  LINK VelaExecution)
