cmake_minimum_required(VERSION 3.22)
project(repair LANGUAGES CXX)

find_package(gnuradio-streamcode REQUIRED)
add_executable(repair repair.cc)
target_link_libraries(repair PRIVATE gnuradio::streamcode-codec)
