paretod_library(
  PUBLIC core_archive core_base core_operators core_space
  PRIVATE Eigen3::Eigen $<TARGET_NAME_IF_EXISTS:core_indicators>)

# Lists every folder whose header of the same name declares `EngineSpec NameSpec();`.
file(GLOB headers RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS */*.h)
set(includes "")
set(specs "")
foreach(header IN LISTS headers)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${header} declaration REGEX "^EngineSpec [A-Za-z0-9]+\\(\\);")
  if(declaration MATCHES "^EngineSpec ([A-Za-z0-9]+)")
    string(APPEND includes "#include \"${header}\"\n")
    string(APPEND specs "${CMAKE_MATCH_1}(), ")
  endif()
endforeach()
file(CONFIGURE OUTPUT engine_list.inc CONTENT "${includes}#define PARETOD_ENGINE_SPECS ${specs}\n")
target_include_directories(core_engines PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
