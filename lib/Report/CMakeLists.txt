vela_library(VelaReport Chart.cpp Curves.cpp Decisions.cpp Html.cpp Json.cpp
  Prediction.cpp StoredPlan.cpp Table.cpp Text.cpp
  LINK VelaModel)
