vela_passes(Transforms)

vela_library(VelaTransforms MLIR ApplyRoles.cpp BitSources.cpp Chain.cpp CheckSupported.cpp
  DropUnusedOrdering.cpp FormAtomics.cpp GuardWrites.cpp RelaxObjects.cpp
  SearchOutcomes.cpp SinkUpdates.cpp StepBuilder.cpp
  GroupObjects.cpp InsertLocks.cpp LayOutRecords.cpp LockedBlocks.cpp
  LockOutliner.cpp MergeAccesses.cpp OutlineSteering.cpp Place.cpp PrintBlocks.cpp
  RemoveRepeatedReads.cpp ShortenSections.cpp Simplify.cpp SinkClockReads.cpp Staleness.cpp
  HeaderKey.cpp KeyFunction.cpp MapHardwareKeys.cpp SplitState.cpp Unplace.cpp
  Planning/BlockOptions.cpp Planning/BlockSummary.cpp Planning/CacheCosts.cpp Planning/Coverage.cpp
  Planning/BlockPaths.cpp Planning/MethodChoice.cpp
  Planning/RegionCosts.cpp Planning/RegionRates.cpp
  Planning/GuessedRates.cpp Planning/ObjectCosts.cpp Planning/OtherLimits.cpp
  Planning/Planner.cpp Planning/PlanWriter.cpp Planning/Programs.cpp
  Planning/Solution.cpp Planning/TrafficRates.cpp Planning/WorkloadMigration.cpp
  LINK VelaAnalysis VelaIntegerBuilder VelaPacketDialect VelaPlacement
       VelaReport VelaStateDialect VelaTrace)
