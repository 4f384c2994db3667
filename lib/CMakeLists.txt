# The libraries are static, so the Python module is one file and needs no RPATH.

set(public_headers
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

add_library(streamcode-codec STATIC)
add_library(gnuradio::streamcode-codec ALIAS streamcode-codec)
target_include_directories(streamcode-codec PUBLIC ${public_headers})
target_compile_features(streamcode-codec PUBLIC cxx_std_17)

precompile_without_units(streamcode-codec <algorithm> <array> <chrono> <cmath> <cstring>
    <deque> <functional> <map> <memory> <optional> <stdexcept> <string> <unordered_map> <vector>)

add_unit(streamcode-codec json ALWAYS
    FILES codec/*_file.cc link/*_file.cc OPTIONS ${lightly_optimized})
add_unit(streamcode-codec codec
    FILES gf/gf256.cc gf/kernel.cc gf/matrix.cc gf/portable.cc diagonal/*.cc codec/*.cc)
add_unit(streamcode-codec wire FILES wire/*.cc framing/*.cc link/*.cc)
add_unit(streamcode-codec send FILES link/send/*.cc)
add_unit(streamcode-codec receive FILES link/receive/*.cc)
add_unit(streamcode-codec net FILES net/*.cc OPTIONS ${lightly_optimized})
add_unit(streamcode-codec modem FILES modem/*.cc OPTIONS -fno-math-errno)
add_unit(streamcode-codec soft FILES soft/*.cc OPTIONS -fno-math-errno -fno-trapping-math)

# A fused multiply-add rounds differently, and a seed must erase the same slots everywhere.
add_unit(streamcode-codec channels FILES channels/*.cc OPTIONS -ffp-contract=off)

# Only a kernel's own file gets its instructions, so the build runs on any CPU of its kind.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TARGET_IS_X86_64)
check_cxx_symbol_exists(__aarch64__ "" TARGET_IS_AARCH64)
if(TARGET_IS_X86_64)
    add_unit(streamcode-codec avx2 FILES gf/avx2.cc OPTIONS -mavx2)
    add_unit(streamcode-codec gfni_avx2 FILES gf/gfni_avx2.cc OPTIONS -mavx2 -mgfni)
    add_unit(streamcode-codec gfni_avx512 FILES gf/gfni_avx512.cc OPTIONS -mavx512bw -mavx512vl -mgfni)
elseif(TARGET_IS_AARCH64)
    add_unit(streamcode-codec neon FILES gf/neon.cc)
endif()

find_package(nlohmann_json 3.9 REQUIRED)
target_link_libraries(streamcode-codec PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# If the library is there, builds on it, and sets STREAMCODE_HAVE_<name>.
function(use_library name library header)
    if(CMAKE_EXE_LINKER_FLAGS MATCHES "(^| )-static( |$)")
        set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
    endif()
    find_library(${name}_LIBRARY ${library})
    find_path(${name}_HEADERS ${header})
    if(${name}_LIBRARY AND ${name}_HEADERS)
        target_compile_definitions(streamcode-codec PRIVATE STREAMCODE_HAVE_${name})
        target_include_directories(streamcode-codec SYSTEM PRIVATE ${${name}_HEADERS})
        target_link_libraries(streamcode-codec PRIVATE ${${name}_LIBRARY})
        set(STREAMCODE_HAVE_${name} ON PARENT_SCOPE)
    endif()
endfunction()

use_library(ISAL isal isa-l/crc.h)
if(NOT STREAMCODE_HAVE_ISAL)
    find_path(BOOST_HEADERS boost/crc.hpp)
    if(NOT BOOST_HEADERS)
        message(FATAL_ERROR "Checksums need ISA-L or Boost's headers, and both are missing. "
            "Install libisal-dev, or libboost-dev, which serves a cross-compiler too.")
    endif()
    target_include_directories(streamcode-codec SYSTEM PRIVATE ${BOOST_HEADERS})
    message(NOTICE "libisal-dev is missing: checksums will use Boost.CRC, which is much slower.")
endif()

use_library(SODIUM sodium sodium.h)
if(NOT STREAMCODE_HAVE_SODIUM)
    message(NOTICE "libsodium-dev is missing: the link will refuse a key.")
endif()

# On some 32-bit CPUs, as on the ARMv6 of Raspberry Pi OS, 64-bit atomics are in a library.
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    include(CheckCXXSourceCompiles)
    check_cxx_source_compiles("#include <atomic>
        std::atomic<long long> count;
        int main() { return count++; }" HAVE_64_BIT_ATOMICS)
    if(NOT HAVE_64_BIT_ATOMICS)
        target_link_libraries(streamcode-codec PUBLIC atomic)
    endif()
endif()

if(NOT STREAMCODE_BLOCKS)
    return()
endif()

add_library(streamcode-theory STATIC)
add_unit(streamcode-theory theory FILES theory/*.cc)
target_link_libraries(streamcode-theory PUBLIC streamcode-codec)

add_library(gnuradio-streamcode STATIC)
add_unit(gnuradio-streamcode blocks FILES blocks/*.cc)
precompile_without_units(gnuradio-streamcode <gnuradio/block.h>)
add_library(gnuradio::gnuradio-streamcode ALIAS gnuradio-streamcode)
target_link_libraries(gnuradio-streamcode PUBLIC streamcode-codec gnuradio::gnuradio-runtime
    gnuradio::gnuradio-fec)
