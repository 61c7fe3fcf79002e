paretod_library(PUBLIC core_problems)
