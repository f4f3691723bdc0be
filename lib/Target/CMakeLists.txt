vela_library(VelaTarget MLIR Backend.cpp Dpa.cpp ExportC.cpp Nfp.cpp
  LINK VelaConversion)
