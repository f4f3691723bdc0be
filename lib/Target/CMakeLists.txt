vela_library(VelaTarget MLIR Backend.cpp Configuration.cpp Dpa.cpp ExportC.cpp
  HardwareRules.cpp Host.cpp NamedFunction.cpp Nfp.cpp
  LINK VelaConversion)
