find_program(NODE NAMES node nodejs REQUIRED)
find_program(NPM npm REQUIRED)

# The plotting library and the bundler, at the lock file's versions, go into the build folder.
set(manifests ${PROJECT_SOURCE_DIR}/package.json ${PROJECT_SOURCE_DIR}/package-lock.json)
add_custom_command(
  OUTPUT installed.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${manifests} .
  COMMAND ${NPM} ci --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch installed.stamp
  DEPENDS ${manifests}
  COMMENT "Fetching ECharts and esbuild"
  VERBATIM)

file(GLOB_RECURSE page CONFIGURE_DEPENDS page/*.ts page/*.css)
add_custom_command(
  OUTPUT page_text.cc
  COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/bundle.mjs .
  DEPENDS installed.stamp bundle.mjs ${page}
  COMMENT "Bundling the dashboard's page"
  VERBATIM)

paretod_library()
target_sources(dashboard PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_text.cc)
