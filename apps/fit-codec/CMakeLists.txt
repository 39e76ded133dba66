trinest_find_opencv(core imgproc imgcodecs)

add_executable(trinest-fit-codec EXCLUDE_FROM_ALL)
trinest_sources(trinest-fit-codec ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(trinest-fit-codec PRIVATE trinest trinest_private opencv_core opencv_imgproc
                                                opencv_imgcodecs)
# It runs only where it is built. GCC 12 warns falsely about its own AVX-512 header.
target_compile_options(trinest-fit-codec PRIVATE -march=native -ffp-contract=fast
                       $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
