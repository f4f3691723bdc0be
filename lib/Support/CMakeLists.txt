vela_library(VelaSupport Files.cpp Json.cpp Units.cpp)
