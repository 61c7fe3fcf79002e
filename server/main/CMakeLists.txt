paretod_library(
  PUBLIC server_access server_log
  PRIVATE proto_wire server_metrics server_rpc server_session server_web CLI11::CLI11)
paretod_program(paretod server_main)
