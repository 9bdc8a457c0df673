cmake_minimum_required(VERSION 3.20)

if(COMMAND build_lib)
  message(FATAL_ERROR "${CMAKE_CURRENT_SOURCE_DIR} is all of omrsim, but only its folder ns3-module is "
                      "an ns-3 module. Move omrsim out of ns-3, then link that folder: "
                      "ln -s /path/to/omrsim/ns3-module contrib/omr")
endif()

file(STRINGS bridge/tally.go version_line REGEX "^\tVersion +=")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(omrsim VERSION ${version} LANGUAGES C CXX)

option(OMR_WITH_NS3 "Build the ns-3 module and its programs" ON)
option(OMR_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${OMR_WERROR}>:-Werror>)

include(GNUInstallDirs)
include(CTest)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set(CMAKE_INSTALL_RPATH "$ORIGIN/${bin_to_lib};$ORIGIN")
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH TRUE) # for an ns-3 outside the system's folders

include(cmake/sanitizers.cmake)
include(cmake/go.cmake)

if(OMR_WITH_NS3)
  include(cmake/ns3.cmake)
  add_subdirectory(benchmarks)
endif()
add_subdirectory(examples)
include(cmake/package.cmake)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
