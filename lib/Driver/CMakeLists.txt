vela_library(VelaDriver MLIR Commands.cpp Compilation.cpp Diagnostics.cpp
  Driver.cpp Import.cpp ModelCommands.cpp Options.cpp PlanFlags.cpp
  Request.cpp Run.cpp Translations.cpp
  LINK VelaExecution VelaMicrobench VelaP4Frontend VelaTarget VelaXdpFrontend)
