set(headers
    helper/omr-helper.h
    model/omr-library.h
    model/omr-net-device.h
    model/omr-network.h
    model/omr-settings.h
    model/omr-spectrum-phy.h)

# Programs include a module's headers as "ns3/name.h".
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/include/ns3")
foreach(header IN LISTS headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${header}" "${PROJECT_BINARY_DIR}/include/ns3/${name}" SYMBOLIC)
endforeach()

add_library(ns3-omr SHARED
            helper/omr-helper.cc
            model/omr-driver.cc
            model/omr-library.cc
            model/omr-net-device.cc
            model/omr-network.cc
            model/omr-settings.cc
            model/omr-spectrum-phy.cc)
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
install(FILES ${headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/ns3")
