# What lets an outside project use the installed files, wherever they are moved; and CPack.

include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/omr")
configure_package_config_file(cmake/omr-config.cmake.in package/omr-config.cmake
                              INSTALL_DESTINATION "${package_dir}"
                              PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(package/omr-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/package/omr-config.cmake"
              "${PROJECT_BINARY_DIR}/package/omr-config-version.cmake"
        DESTINATION "${package_dir}")

file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
function(omr_install_pkg_config name)
  configure_file(cmake/${name}.pc.in package/${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/package/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
omr_install_pkg_config(omr)

if(OMR_WITH_NS3)
  install(EXPORT omr-ns3-targets NAMESPACE omr:: DESTINATION "${package_dir}")

  # ns-3's own pkg-config files have flags that no compiler takes, so ours names its libraries.
  set(ns3_libraries "")
  foreach(target IN LISTS ns3_targets)
    get_target_property(library ${target} LOCATION)
    string(APPEND ns3_libraries " \"${library}\"")
  endforeach()
  cmake_path(GET library PARENT_PATH ns3_library_dir)
  list(GET ns3_targets 0 core)
  get_target_property(ns3_include_dirs ${core} INTERFACE_INCLUDE_DIRECTORIES)
  list(GET ns3_include_dirs 0 ns3_include_dir)
  omr_install_pkg_config(ns3-omr)

  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libns3-dev (>= ${ns3_VERSION}), ns3, libgsl-dev, libsqlite3-dev, libxml2-dev, libpython3-dev")
endif()

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "OFDM-based Multihop Relaying: library, simulator and ns-3 module")
set(CPACK_PACKAGE_CONTACT "The omrsim project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES /build/ /dist/ "/\\\\.git(/|$)")
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(CPack)
endif()
