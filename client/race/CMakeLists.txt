paretod_library(PUBLIC client_files client_problems core_statistics core_trial PRIVATE Threads::Threads)
