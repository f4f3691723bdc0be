vela_library(VelaTarget MLIR Backend.cpp Dpa.cpp ExportC.cpp Host.cpp Nfp.cpp
  LINK VelaConversion)
