include(${CMAKE_CURRENT_LIST_DIR}/trinest-targets.cmake)
