vela_library(VelaReport Json.cpp Text.cpp LINK VelaSupport)
