paretod_library(PUBLIC client_files core_statistics core_trial PRIVATE Threads::Threads)
