add_executable(trinest-fit-filter EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(trinest-fit-filter PRIVATE trinest trinest_private)
