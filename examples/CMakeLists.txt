# Each example checks its own outcome, so each is a test too.
function(omr_example name source library)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${library} m)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/examples")
  add_test(NAME example-${name} COMMAND ${name})
endfunction()

omr_example(c-host c-host.c omr::omr)
if(OMR_WITH_NS3)
  foreach(name ns3-minimal ns3-reference ns3-mobility ns3-jammer ns3-two-packets)
    omr_example(${name} ${name}.cc ns3-omr)
  endforeach()
endif()
