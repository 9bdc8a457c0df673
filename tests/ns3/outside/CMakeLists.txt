# A user's project. install_test.go adds the README's example and c-host.c to a copy of it.
cmake_minimum_required(VERSION 3.20)
project(outside C CXX)

find_package(omr 0.1 REQUIRED COMPONENTS ns3)

add_executable(readme readme.cc)
target_link_libraries(readme PRIVATE omr::ns3)

add_executable(c-host c-host.c)
target_link_libraries(c-host PRIVATE omr::omr m)
