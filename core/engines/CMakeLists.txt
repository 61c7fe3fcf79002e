paretod_library(
  PUBLIC core_archive core_base core_operators core_space
  PRIVATE Eigen3::Eigen core_indicators)
