vela_library(VelaModel DeviceProfile.cpp Fitting.cpp HardwareTable.cpp
  Locality.cpp LockPredictor.cpp Predictor.cpp ProfileFitter.cpp ProfileReader.cpp
  Range.cpp Ranking.cpp SampleReader.cpp SpinLock.cpp TimingReader.cpp
  LINK VelaSupport)
target_link_libraries(VelaModel PRIVATE Ceres::ceres)
