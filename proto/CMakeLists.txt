file(GLOB protos RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS paretod/v1/*.proto)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
list(TRANSFORM protos REPLACE "\\.proto$" "" OUTPUT_VARIABLE stems)
list(TRANSFORM stems PREPEND ${generated}/)
list(TRANSFORM stems APPEND .pb.cc OUTPUT_VARIABLE sources)
list(TRANSFORM stems APPEND .pb.h OUTPUT_VARIABLE headers)
list(APPEND sources ${generated}/paretod/v1/service.grpc.pb.cc)
list(APPEND headers ${generated}/paretod/v1/service.grpc.pb.h)

file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc --cpp_out=${generated} ${protos}
  COMMAND protobuf::protoc --grpc_out=${generated}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> paretod/v1/service.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${protos}
  COMMENT "Generating the API")
# What the linter needs before it can read the sources.
add_custom_target(generated_sources DEPENDS ${headers})

add_library(proto_api STATIC ${sources})
add_dependencies(proto_api generated_sources)
target_include_directories(proto_api SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(proto_api PUBLIC gRPC::grpc++ protobuf::libprotobuf)
target_compile_options(proto_api PRIVATE -w)
if(PARETOD_SANITIZERS STREQUAL thread)
  # With the first macro, protobuf's maps have another layout than in Debian's library. The second
  # keeps libstdc++ informed.
  target_compile_options(proto_api PUBLIC -U__SANITIZE_THREAD__ -D_GLIBCXX_TSAN=1)
endif()
