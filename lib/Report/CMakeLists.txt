vela_library(VelaReport Chart.cpp Coverage.cpp Curves.cpp Decisions.cpp Html.cpp Json.cpp
  Prediction.cpp Simulation.cpp StoredPlan.cpp Table.cpp Text.cpp
  LINK VelaModel)
