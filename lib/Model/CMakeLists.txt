vela_library(VelaModel Curve.cpp DeviceProfile.cpp HardwareTable.cpp
  Locality.cpp Predictor.cpp ProfileFitter.cpp ProfileReader.cpp Ranking.cpp
  SampleReader.cpp
  LINK VelaSupport)
target_link_libraries(VelaModel PRIVATE Ceres::ceres)
