# One folder is one target: core/space is `core_space`.

# Adds every folder at or below the given ones that has a CMakeLists.txt.
function(paretod_add_folders)
  foreach(root IN LISTS ARGN)
    file(GLOB_RECURSE lists CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${root}/CMakeLists.txt)
    # Examples for projects outside the tree are built by their tests.
    list(FILTER lists EXCLUDE REGEX "/outside/CMakeLists.txt$")
    foreach(list IN LISTS lists)
      cmake_path(GET list PARENT_PATH folder)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()

# Sets `folder`, `target` and `sources` in the caller. Sub-folders belong to the target unless they
# have a CMakeLists.txt of their own, and main.cc belongs to paretod_program.
macro(_paretod_describe_folder)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(MAKE_C_IDENTIFIER ${folder} target)
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cc)
  list(REMOVE_ITEM sources main.cc)
  file(GLOB nested RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  foreach(list IN LISTS nested)
    cmake_path(GET list PARENT_PATH subfolder)
    list(FILTER sources EXCLUDE REGEX "^${subfolder}/")
  endforeach()
endmacro()

# Gives the target an include root that holds a link to its own folder and nothing else, so that
# including a header from a target that is not linked fails to compile.
macro(_paretod_expose_folder scope)
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
  target_include_directories(${target} ${scope} $<BUILD_INTERFACE:${root}>)
endmacro()

# paretod_library([PUBLIC targets...] [PRIVATE targets...])
function(paretod_library)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "PUBLIC;PRIVATE")
  _paretod_describe_folder()
  if(sources)
    add_library(${target} STATIC ${sources})
    target_link_libraries(${target} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
    _paretod_expose_folder(PUBLIC)
  else()
    add_library(${target} INTERFACE)
    target_link_libraries(${target} INTERFACE ${arg_PUBLIC})
    _paretod_expose_folder(INTERFACE)
  endif()
endfunction()

# paretod_program(name targets...) builds the folder's main.cc into bin/name.
function(paretod_program name)
  add_executable(${name} main.cc)
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

# paretod_test(targets...) builds the folder's sources into one GoogleTest program.
function(paretod_test)
  _paretod_describe_folder()
  add_executable(${target} ${sources})
  target_link_libraries(${target} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main tests_support)
  _paretod_expose_folder(PRIVATE)
  # Optimising the tests themselves costs more time than it saves.
  target_compile_options(${target} PRIVATE -O0)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_test(NAME ${folder} COMMAND ${target} --gtest_brief=1 WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${folder} PROPERTIES TIMEOUT 1200 ENVIRONMENT "RC_PARAMS=seed=1")
endfunction()
