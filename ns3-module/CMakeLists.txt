include(sources.cmake)

# Programs include a module's headers as "ns3/name.h".
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/include/ns3")
foreach(header IN LISTS omr_headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${header}" "${PROJECT_BINARY_DIR}/include/ns3/${name}" SYMBOLIC)
endforeach()

add_library(ns3-omr SHARED ${omr_sources})
target_include_directories(ns3-omr PUBLIC "${PROJECT_BINARY_DIR}/include")
target_link_libraries(ns3-omr PUBLIC omr::omr)
foreach(module core network mobility propagation antenna spectrum)
  if(TARGET ns3::lib${module})
    target_link_libraries(ns3-omr PUBLIC ns3::lib${module})
  else() # ns-3.43 dropped the prefix
    target_link_libraries(ns3-omr PUBLIC ns3::${module})
  endif()
endforeach()

add_executable(omr-ns3 program/omr-ns3.cc program/run-trial.cc)
target_link_libraries(omr-ns3 PRIVATE ns3-omr)

install(TARGETS ns3-omr omr-ns3)
install(FILES ${omr_headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/ns3")
