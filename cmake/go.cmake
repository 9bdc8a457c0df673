# Builds the Go parts, and offers libomr.so as the target omr::omr.

find_program(GO_EXECUTABLE go REQUIRED)

include(cmake/libomr.cmake)
omr_build_library(libomr)

# Without -trimpath, so that the tests and the linter can use what this compiles.
set(command "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/omr")
add_custom_command(
  OUTPUT "${command}"
  COMMAND "${CMAKE_COMMAND}" -E env CGO_ENABLED=0 "${GO_EXECUTABLE}" build -o "${command}" ./cmd/omr
  DEPENDS ${go_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building omr"
  VERBATIM)
add_custom_target(omr-command ALL DEPENDS "${command}")

add_library(omr::omr SHARED IMPORTED GLOBAL)
set_target_properties(omr::omr PROPERTIES
                      IMPORTED_LOCATION "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${omr_soname}"
                      IMPORTED_SONAME ${omr_soname}
                      IMPORTED_NO_SYSTEM TRUE
                      INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/cgoexport")
add_dependencies(omr::omr libomr)

install(PROGRAMS "${command}" TYPE BIN)
