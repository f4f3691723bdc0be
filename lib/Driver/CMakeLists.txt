vela_library(VelaDriver MLIR Commands.cpp Compilation.cpp Diagnostics.cpp
  Driver.cpp Options.cpp Run.cpp Translations.cpp
  LINK VelaExecution VelaTarget VelaXdpFrontend)
