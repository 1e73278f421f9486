cmake_minimum_required(VERSION 3.16)
project(logdet C)

find_package(Ritz 1.0 REQUIRED)
add_executable(logdet logdet.c)
target_link_libraries(logdet PRIVATE Ritz::ritz)
