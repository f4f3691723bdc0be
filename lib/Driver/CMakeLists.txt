vela_library(VelaDriver MLIR BuildArguments.cpp Check.cpp Commands.cpp Compilation.cpp Diagnostics.cpp
  Driver.cpp Import.cpp LiveFlags.cpp LiveRun.cpp ModelCommands.cpp Monitor.cpp
  Options.cpp PlanFlags.cpp PortFlags.cpp Ports.cpp
  Request.cpp Run.cpp Simulate.cpp Translations.cpp
  LINK VelaCheck VelaExecution VelaMicrobench VelaOrchestrator VelaP4Frontend VelaTarget VelaXdpFrontend)
