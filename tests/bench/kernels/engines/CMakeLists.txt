# pagmo is the peer of this benchmark alone, and run.sh installs it.
find_library(PAGMO_LIBRARY pagmo)
find_library(BOOST_SERIALIZATION_LIBRARY boost_serialization)
if(PAGMO_LIBRARY AND BOOST_SERIALIZATION_LIBRARY)
  add_executable(bench_engines EXCLUDE_FROM_ALL main.cc nsga2.cc)
  target_link_libraries(bench_engines PRIVATE tests_bench_bare core_statistics ${PAGMO_LIBRARY}
                                              ${BOOST_SERIALIZATION_LIBRARY})
endif()
