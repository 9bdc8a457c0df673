# The tests of IP join the suite if their modules are enabled. ns-3 would take any module that
# CMakeLists.txt names for one that omr needs.

set(omr_test_libraries "")
foreach(module IN LISTS omr_ip_test_modules)
  if(NOT module IN_LIST ns3-all-enabled-modules)
    set(omr_test_libraries "")
    break()
  endif()
  list(APPEND omr_test_libraries ${lib${module}})
endforeach()
if(omr_test_libraries)
  list(APPEND omr_test_sources ${omr_ip_test_sources})
endif()

function(omr_link_tests)
  if(TARGET "${testomr}" AND omr_test_libraries)
    target_link_libraries(${testomr} ${omr_test_libraries})
  endif()
endfunction()
