paretod_library(PUBLIC core_archive core_base PRIVATE absl::btree)
