add_executable(ns3-benchmark ns3-benchmark.cc)
target_link_libraries(ns3-benchmark PRIVATE ns3-omr)
set_target_properties(ns3-benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
