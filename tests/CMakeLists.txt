set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
find_package(Threads REQUIRED)

file(CONFIGURE OUTPUT abi.cc CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/c/abi.c\"\n")
add_executable(abi-c c/abi.c)
add_executable(abi-c++ "${CMAKE_CURRENT_BINARY_DIR}/abi.cc")
add_executable(abi-study c/study.c)
add_executable(abi-features c/features.c)
add_executable(threads c/threads.c)
foreach(test abi-c abi-c++ abi-study abi-features threads)
  target_link_libraries(${test} PRIVATE omr::omr Threads::Threads)
  target_compile_definitions(${test} PRIVATE EXPECTED_VERSION="${PROJECT_VERSION}")
  add_test(NAME ${test} COMMAND ${test})
endforeach()

if(OMR_WITH_NS3)
  omr_ns3_check(ns3-test-runner
                SOURCES ns3/test-runner.cc ${omr_test_sources} ${omr_ip_test_sources}
                MODULES ${omr_ip_test_modules})
  foreach(program capture leaks misuse ns2-positions) # the Go tests beside this file run all but leaks
    omr_ns3_check(ns3-${program} SOURCES ns3/${program}.cc)
  endforeach()
  add_test(NAME ns3-module COMMAND ns3-test-runner --suite=omr --verbose)
  add_test(NAME ns3-leaks COMMAND ns3-leaks)
endif()
