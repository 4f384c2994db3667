find_package(doctest REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
add_executable(codec_tests main.cc ${tests})
target_link_libraries(codec_tests
    PRIVATE streamcode-codec doctest::doctest nlohmann_json::nlohmann_json)
target_compile_definitions(codec_tests PRIVATE GOLDEN_DIR="${PROJECT_SOURCE_DIR}/tests/golden")

if(STREAMCODE_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    file(GLOB fuzzers CONFIGURE_DEPENDS fuzz_*.cc)
    foreach(source IN LISTS fuzzers)
        cmake_path(GET source STEM fuzzer)
        add_executable(${fuzzer} ${source})
        target_link_libraries(${fuzzer} PRIVATE streamcode-codec)
        target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
    endforeach()
endif()
