vela_library(VelaPlacement Algorithms.cpp CacheSizes.cpp Checks.cpp Json.cpp
  Offload.cpp Ordering.cpp Problem.cpp Refine.cpp Remedies.cpp Search.cpp Steering.cpp
  LINK VelaModel)
