paretod_library(PUBLIC core_base core_space PRIVATE core_study muparser::muparser)
