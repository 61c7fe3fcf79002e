paretod_library(PRIVATE core_base nlohmann_json::nlohmann_json spdlog::spdlog)
