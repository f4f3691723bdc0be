vela_library(VelaDriver MLIR Commands.cpp Compilation.cpp Diagnostics.cpp
  Driver.cpp Import.cpp Options.cpp Run.cpp Translations.cpp
  LINK VelaExecution VelaP4Frontend VelaTarget VelaXdpFrontend)
