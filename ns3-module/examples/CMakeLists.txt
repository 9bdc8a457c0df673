list(TRANSFORM omr_program_sources PREPEND ../)
build_lib_example(NAME omr-ns3 SOURCE_FILES ${omr_program_sources} LIBRARIES_TO_LINK ${libomr})

# The examples are in omrsim's examples folder, which a copy of the module does not have.
if(EXISTS "${omr_checkout}/examples/ns3-examples.cmake")
  function(omr_ns3_example name)
    set(libraries ${libomr})
    foreach(module IN LISTS ARGN)
      if(NOT module IN_LIST ns3-all-enabled-modules)
        return()
      endif()
      list(APPEND libraries ${lib${module}})
    endforeach()
    build_lib_example(NAME omr-${name} SOURCE_FILES "${omr_checkout}/examples/ns3-${name}.cc"
                      LIBRARIES_TO_LINK ${libraries})
  endfunction()
  include("${omr_checkout}/examples/ns3-examples.cmake")
endif()
