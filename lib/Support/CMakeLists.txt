vela_library(VelaSupport Files.cpp Json.cpp Process.cpp Units.cpp)
