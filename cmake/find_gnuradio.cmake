# This is not in the top CMakeLists.txt, where it would make gr_modtool take the tree for one of
# its own template, begin to write, and fail halfway. docs/architecture.md says how to add a block.

set(ENABLE_PYTHON OFF CACHE INTERNAL "Keeps GNU Radio from choosing the Python")
find_package(Gnuradio 3.10.5 QUIET COMPONENTS blocks fec)
if(NOT Gnuradio_FOUND)
    set(seen "none")
    if(Gnuradio_CONSIDERED_VERSIONS)
        list(GET Gnuradio_CONSIDERED_VERSIONS 0 seen)
    endif()
    message(FATAL_ERROR "The blocks need GNU Radio 3.10.5 or later with its headers, and "
        "CMake found ${seen}. Debian 12, Ubuntu 24.04, their successors and conda-forge have "
        "it. -DSTREAMCODE_BLOCKS=OFF builds the C++ library without it. "
        "${Gnuradio_NOT_FOUND_MESSAGE}")
endif()
