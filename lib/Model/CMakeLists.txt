vela_library(VelaModel Curve.cpp DeviceProfile.cpp Predictor.cpp
  ProfileReader.cpp
  LINK VelaSupport)
target_link_libraries(VelaModel PRIVATE Ceres::ceres)
