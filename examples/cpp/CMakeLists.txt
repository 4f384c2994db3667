cmake_minimum_required(VERSION 3.22)
project(streamcode-examples LANGUAGES CXX)

# In a checkout, the library need not be installed: it is built along with the examples.
if(EXISTS ${PROJECT_SOURCE_DIR}/../../lib/link)
    set(STREAMCODE_BLOCKS OFF)
    add_subdirectory(../.. streamcode EXCLUDE_FROM_ALL)
else()
    find_package(gnuradio-streamcode REQUIRED)
endif()

foreach(example udp_link repair)
    add_executable(${example} ${example}.cc)
    target_link_libraries(${example} PRIVATE gnuradio::streamcode-codec)
endforeach()
