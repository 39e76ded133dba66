# A project outside trinest. It uses an installed tree, or with -DTRINEST_URL a git repository.
cmake_minimum_required(VERSION 3.25)
project(round_trip LANGUAGES CXX)

if(TRINEST_URL)
  include(FetchContent)
  FetchContent_Declare(trinest GIT_REPOSITORY ${TRINEST_URL} GIT_TAG main)
  FetchContent_MakeAvailable(trinest)
else()
  find_package(trinest 1.0 REQUIRED)
endif()

add_executable(round_trip round_trip.cpp)
target_link_libraries(round_trip PRIVATE trinest::trinest)
