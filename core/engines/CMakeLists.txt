paretod_library(
  PUBLIC core_archive core_base core_operators core_space
  PRIVATE Eigen3::Eigen core_indicators)

# The loops over columns are written to be vectorised, which -O2 alone declines to do.
set_source_files_properties(parts/columns.cc PROPERTIES COMPILE_OPTIONS "-O3;-fopenmp-simd")
