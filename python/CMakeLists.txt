# The python3 first on PATH need not be the one that has GNU Radio.
if(NOT Python_EXECUTABLE)
    find_program(first_python python3)
    foreach(candidate ${first_python} /usr/bin/python3)
        execute_process(COMMAND ${candidate} -c "from gnuradio import gr"
            RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(NOT failed)
            set(Python_EXECUTABLE ${candidate} CACHE FILEPATH "The Python that has GNU Radio")
            break()
        endif()
    endforeach()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# It must be the pybind11 that GNU Radio was built with, so look beside GNU Radio first.
# With any other, importing fails with "referenced unknown base type gr::block".
get_target_property(gnuradio_headers gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
cmake_path(GET gnuradio_headers PARENT_PATH gnuradio_prefix)
find_package(pybind11 CONFIG QUIET PATHS ${gnuradio_prefix} NO_DEFAULT_PATH)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_native NO_EXTRAS)
# pybind11's own code takes some five seconds in each file that includes it.
add_unit(_native block_bindings ALWAYS
    FILES streamcode/bindings/blocks.cc OPTIONS ${lightly_optimized})
add_unit(_native bindings ALWAYS FILES streamcode/bindings/*.cc OPTIONS ${lightly_optimized})
target_link_libraries(_native PRIVATE gnuradio-streamcode streamcode-theory)

if(SKBUILD)
    set(GR_PYTHON_DIR .)
elseif(NOT GR_PYTHON_DIR)
    execute_process(
        COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/site_dir.py ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE
        COMMAND_ERROR_IS_FATAL ANY)
endif()

# What `gr_streamcode doctor` compares with the running system.
file(CONFIGURE OUTPUT build.json CONTENT [[{
  "version": "@PROJECT_VERSION@",
  "python": "@Python_VERSION_MAJOR@.@Python_VERSION_MINOR@",
  "gnuradio": "@Gnuradio_VERSION@",
  "pybind11": "@pybind11_VERSION@"
}
]] @ONLY)

# There is no gnuradio/__init__.py here: it would hide GNU Radio's.
set(package_dir ${GR_PYTHON_DIR}/gnuradio/streamcode)
install(TARGETS _native DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/build.json DESTINATION ${package_dir})
install(DIRECTORY streamcode/ DESTINATION ${package_dir}
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

# One script is the command for pip and CMake alike. pip rewrites a first line of "#!python".
if(SKBUILD)
    set(interpreter python)
    set(command_dir ${SKBUILD_SCRIPTS_DIR})
    set(site_from_command "")
else()
    set(interpreter ${Python_EXECUTABLE})
    set(command_dir ${CMAKE_INSTALL_BINDIR})
    cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site)
    file(RELATIVE_PATH site_from_command ${CMAKE_INSTALL_FULL_BINDIR} ${site})
    # A first line cannot name an interpreter whose path has a space.
    if(interpreter MATCHES " ")
        set(interpreter "/usr/bin/env -S \"${interpreter}\"")
    endif()
endif()
configure_file(gr_streamcode.in gr_streamcode @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_streamcode DESTINATION ${command_dir})

# The tests run on what is installed there.
set(Python_EXECUTABLE ${Python_EXECUTABLE} PARENT_SCOPE)
set(installed_site ${site} PARENT_SCOPE)
