paretod_library(PUBLIC core_base core_engines core_space)
