find_package(nlohmann_json REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(codec_bench ${sources})
target_link_libraries(codec_bench
    PRIVATE streamcode-codec nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
