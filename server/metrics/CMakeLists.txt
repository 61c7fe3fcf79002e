find_package(prometheus-cpp CONFIG REQUIRED)
paretod_library(PUBLIC core_base server_store PRIVATE prometheus-cpp::core)
