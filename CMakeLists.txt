cmake_minimum_required(VERSION 3.25)
project(trinest VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Image compression and filtering by mesh derefinement")

option(TRINEST_TESTS "Build the tests" OFF)
option(TRINEST_BENCH "Build trinest-bench and the fitting programs" OFF)
option(TRINEST_PYTHON "Build the Python module" OFF)
option(TRINEST_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(TRINEST_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TRINEST_WERROR "Treat warnings as errors" OFF)
option(TRINEST_UNITY "Compile each folder as one unit: faster from clean, slower after an edit" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Fused multiply-adds round differently, and results must not depend on the processor.
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -ffp-contract=off -fno-math-errno
                    -fno-semantic-interposition $<$<CXX_COMPILER_ID:Clang>:-Wno-sign-conversion>
                    $<$<BOOL:${TRINEST_WERROR}>:-Werror>)
if(TRINEST_SANITIZE OR TRINEST_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
if(TRINEST_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Adds the .cpp files under some folders to a target, one unity group for each folder. Highway
# compiles a *_simd.cpp file once for each instruction set, so those stay on their own.
function(trinest_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TRINEST_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/plugin/[^/]*$")
    target_sources(${target} PRIVATE ${sources})
    list(FILTER sources EXCLUDE REGEX "_simd\\.cpp$")
    foreach(source IN LISTS sources)
      cmake_path(GET source PARENT_PATH group)
      cmake_path(RELATIVE_PATH group BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(REPLACE "/" "_" group ${group})
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
  endforeach()
endfunction()

# Makes the target opencv_PART. OpenCV's own CMake package is not used, because Debian ships it
# only together with every part of OpenCV.
function(trinest_find_opencv)
  find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
  foreach(part IN LISTS ARGN)
    find_library(OPENCV_${part}_LIBRARY opencv_${part} REQUIRED)
    if(NOT TARGET opencv_${part})
      add_library(opencv_${part} UNKNOWN IMPORTED)
      set_target_properties(opencv_${part} PROPERTIES IMPORTED_LOCATION ${OPENCV_${part}_LIBRARY}
                            INTERFACE_INCLUDE_DIRECTORIES ${OPENCV_INCLUDE_DIR})
    endif()
  endforeach()
endfunction()

add_subdirectory(src)
add_subdirectory(apps/cli)
if(TRINEST_BENCH)
  add_subdirectory(apps/bench)
  add_subdirectory(apps/fit-codec)
endif()
if(TRINEST_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TRINEST_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
