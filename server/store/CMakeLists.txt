paretod_library(PUBLIC core_base core_study PRIVATE proto_wire SQLite::SQLite3)
