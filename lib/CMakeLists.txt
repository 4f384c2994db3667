# The libraries are static, so the Python module is one file and needs no RPATH.

set(public_headers
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# A room's sources are the files in its folder.
function(add_rooms target)
    foreach(room IN LISTS ARGN)
        file(GLOB sources CONFIGURE_DEPENDS ${room}/*.cc)
        target_sources(${target} PRIVATE ${sources})
    endforeach()
endfunction()

add_library(streamcode-codec STATIC gf/gf256.cc gf/kernel.cc gf/matrix.cc gf/portable.cc)
add_rooms(streamcode-codec wire diagonal codec link channels net)
add_library(gnuradio::streamcode-codec ALIAS streamcode-codec)
target_include_directories(streamcode-codec PUBLIC ${public_headers})
target_compile_features(streamcode-codec PUBLIC cxx_std_17)

# A fused multiply-add rounds differently, and a seed must erase the same slots everywhere.
set_source_files_properties(channels/erasure_process.cc
    PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

# Only a kernel's own file gets its instructions, so the build runs on any CPU of its kind.
function(add_kernel source)
    target_sources(streamcode-codec PRIVATE ${source})
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TARGET_IS_X86_64)
check_cxx_symbol_exists(__aarch64__ "" TARGET_IS_AARCH64)
if(TARGET_IS_X86_64)
    add_kernel(gf/avx2.cc -mavx2)
    add_kernel(gf/gfni_avx2.cc -mavx2 -mgfni)
    add_kernel(gf/gfni_avx512.cc -mavx512bw -mavx512vl -mgfni)
elseif(TARGET_IS_AARCH64)
    add_kernel(gf/neon.cc)
endif()

find_package(nlohmann_json 3.9 REQUIRED)
target_link_libraries(streamcode-codec PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

find_library(ISAL_LIBRARY isal)
if(ISAL_LIBRARY)
    set_source_files_properties(wire/crc32.cc PROPERTIES COMPILE_DEFINITIONS STREAMCODE_HAVE_ISAL)
    target_link_libraries(streamcode-codec PRIVATE ${ISAL_LIBRARY})
elseif(NOT CMAKE_CROSSCOMPILING)
    message(WARNING "libisal-dev is missing: checksums will use Boost.CRC, which is much slower.")
endif()

find_library(SODIUM_LIBRARY sodium)
if(SODIUM_LIBRARY)
    set_source_files_properties(wire/cipher.cc PROPERTIES COMPILE_DEFINITIONS STREAMCODE_HAVE_SODIUM)
    target_link_libraries(streamcode-codec PRIVATE ${SODIUM_LIBRARY})
elseif(NOT CMAKE_CROSSCOMPILING)
    message(WARNING "libsodium-dev is missing: the link will refuse a key.")
endif()

if(NOT STREAMCODE_BLOCKS)
    return()
endif()

add_library(streamcode-theory STATIC)
add_rooms(streamcode-theory theory)
target_link_libraries(streamcode-theory PUBLIC streamcode-codec)

add_library(gnuradio-streamcode STATIC)
add_rooms(gnuradio-streamcode blocks)
add_library(gnuradio::gnuradio-streamcode ALIAS gnuradio-streamcode)
target_link_libraries(gnuradio-streamcode PUBLIC streamcode-codec gnuradio::gnuradio-runtime)
target_precompile_headers(gnuradio-streamcode PRIVATE <gnuradio/block.h>)
