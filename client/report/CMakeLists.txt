paretod_library(PUBLIC client_sdk core_study PRIVATE client_files core_view dashboard)
