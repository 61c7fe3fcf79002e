paretod_library(PUBLIC core_base)
