find_package(nlohmann_json REQUIRED)
add_executable(codec_bench growth.cc isal_peer.cc main.cc soak.cc speed.cc)
target_link_libraries(codec_bench
    PRIVATE streamcode-codec nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
