paretod_library(
  PUBLIC core_archive core_base core_search core_study server_store
         absl::btree absl::flat_hash_map absl::node_hash_map
  PRIVATE core_indicators proto_wire server_log nlohmann_json::nlohmann_json)
