# The module as contrib/omr of an ns-3 source tree. omrsim's own build has cmake/ns3.cmake instead.

if(NOT COMMAND build_lib)
  message(FATAL_ERROR "This folder is built as contrib/omr of ns-3, or from the top of omrsim.")
endif()

get_filename_component(folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
if(NOT folder STREQUAL "omr")
  message(FATAL_ERROR "ns-3 knows a module by its folder's name. Rename \"${folder}\" to \"omr\": "
                      "${CMAKE_CURRENT_SOURCE_DIR}")
endif()

include(sources.cmake)
include(cmake/library.cmake)
include(cmake/tests.cmake)

build_lib(
  LIBNAME omr
  SOURCE_FILES ${omr_sources}
  HEADER_FILES ${omr_headers}
  LIBRARIES_TO_LINK ${libspectrum} ${libenergy}
  TEST_SOURCES ${omr_test_sources}
)
omr_link_library(${libomr})
omr_link_tests()
