# The ns-3 in PyPI's package ns3, unpacked at NS3_WHEEL_DIR. The CMake files in that package
# name folders of the machine that built it, so this stands in for them.

file(GLOB wheel_libraries "${NS3_WHEEL_DIR}/ns3/lib64/libns3.*.so")
if(NOT wheel_libraries)
  message(FATAL_ERROR "NS3_WHEEL_DIR (${NS3_WHEEL_DIR}) does not hold ns3/lib64/libns3.*.so")
endif()
foreach(library IN LISTS wheel_libraries)
  string(REGEX MATCH "libns(3\\.[0-9.]+)-([^/]+)\\.so$" name "${library}")
  set(ns3_VERSION ${CMAKE_MATCH_1})
  add_library(ns3::${CMAKE_MATCH_2} SHARED IMPORTED)
  set_target_properties(ns3::${CMAKE_MATCH_2} PROPERTIES
                        IMPORTED_LOCATION "${library}"
                        INTERFACE_COMPILE_DEFINITIONS "NS3_ASSERT_ENABLE;NS3_LOG_ENABLE"
                        INTERFACE_INCLUDE_DIRECTORIES "${NS3_WHEEL_DIR}/ns3/include")
endforeach()
