vela_passes(Transforms)

vela_library(VelaTransforms MLIR BlockCosts.cpp BlockSummary.cpp
  CheckSupported.cpp FormAtomics.cpp GroupObjects.cpp InsertLocks.cpp
  LockOutliner.cpp OtherLimits.cpp Place.cpp Planner.cpp PrintBlocks.cpp
  Simplify.cpp TrafficRates.cpp Unplace.cpp
  LINK VelaAnalysis VelaIntegerBuilder VelaPacketDialect VelaPlacement
       VelaReport VelaStateDialect VelaTrace)
