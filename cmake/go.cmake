# Builds the Go parts, and offers libomr.so as the target omr::omr.

find_program(GO_EXECUTABLE go REQUIRED)

file(STRINGS cgoexport/omr.h abi_line REGEX "^#define OMR_ABI_MAJOR")
string(REGEX MATCH "[0-9]+$" abi_major "${abi_line}")
set(soname libomr.so.${abi_major})
set(lib "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}")

set(go_sources go.mod go.sum cgoexport/libomr.map)
foreach(package bridge cgoexport cmd geraf internal ofdmphy omrcore study)
  set(patterns *.go *.c *.h *.html *.js *.css *.tmpl *.csv *.txt) # sources, and what they embed
  list(TRANSFORM patterns PREPEND ${package}/)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" ${patterns})
  list(APPEND go_sources ${files})
endforeach()
list(FILTER go_sources EXCLUDE REGEX "_test\\.go$|/testdata/")

# Go writes a header of its own beside the library, so it builds in a folder apart.
set(scratch "${PROJECT_BINARY_DIR}/go")
add_custom_command(
  OUTPUT "${lib}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E env CGO_ENABLED=1 "CC=${CMAKE_C_COMPILER}"
          "${GO_EXECUTABLE}" build -trimpath -buildmode=c-shared -o "${scratch}/libomr.so"
          "-ldflags=-extldflags \"-Wl,-soname,${soname} '-Wl,--version-script=${PROJECT_SOURCE_DIR}/cgoexport/libomr.map'\""
          ./cgoexport
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${lib}"
  COMMAND "${CMAKE_COMMAND}" -E rename "${scratch}/libomr.so" "${lib}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} "${lib}/libomr.so"
  DEPENDS ${go_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building libomr.so"
  VERBATIM)
add_custom_target(libomr ALL DEPENDS "${lib}/${soname}")

set(command "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/omr")
add_custom_command(
  OUTPUT "${command}"
  COMMAND "${CMAKE_COMMAND}" -E env CGO_ENABLED=0 "${GO_EXECUTABLE}" build -trimpath -o "${command}" ./cmd/omr
  DEPENDS ${go_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building omr"
  VERBATIM)
add_custom_target(omr-command ALL DEPENDS "${command}")

add_library(omr::omr SHARED IMPORTED GLOBAL)
set_target_properties(omr::omr PROPERTIES
                      IMPORTED_LOCATION "${lib}/${soname}"
                      IMPORTED_SONAME ${soname}
                      IMPORTED_NO_SYSTEM TRUE
                      INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/cgoexport")
add_dependencies(omr::omr libomr)

install(FILES "${lib}/${soname}" "${lib}/libomr.so" TYPE LIB)
install(PROGRAMS "${command}" TYPE BIN)
install(FILES cgoexport/omr.h TYPE INCLUDE)
