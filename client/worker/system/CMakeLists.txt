paretod_library(PUBLIC client_sdk core_base Threads::Threads)
