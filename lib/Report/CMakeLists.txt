vela_library(VelaReport Curves.cpp Decisions.cpp Json.cpp Prediction.cpp
  StoredPlan.cpp Table.cpp Text.cpp
  LINK VelaModel)
