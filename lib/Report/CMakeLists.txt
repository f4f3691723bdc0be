vela_library(VelaReport Curves.cpp Json.cpp Prediction.cpp Table.cpp Text.cpp
  LINK VelaModel)
