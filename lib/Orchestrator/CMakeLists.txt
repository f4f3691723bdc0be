vela_library(VelaOrchestrator Connection.cpp Metrics.cpp Orchestrator.cpp
  Policy.cpp Status.cpp LINK VelaSupport Threads::Threads)
