paretod_library(PUBLIC core_archive core_base core_space)
