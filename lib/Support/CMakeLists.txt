vela_library(VelaSupport Csv.cpp Files.cpp Json.cpp Process.cpp Units.cpp)
