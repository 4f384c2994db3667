find_package(nlohmann_json REQUIRED)
add_executable(peers_path main.cc)
target_link_libraries(peers_path PRIVATE streamcode-codec nlohmann_json::nlohmann_json)
