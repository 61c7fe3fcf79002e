paretod_library(PUBLIC core_base PRIVATE absl::btree)
