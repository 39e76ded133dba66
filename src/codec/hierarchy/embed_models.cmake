# Turns each file of fitted weights into a string literal that network.cpp includes.
foreach(name fast default max)
  set(weights ${CMAKE_CURRENT_LIST_DIR}/models/${name}.bin)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${weights})
  file(READ ${weights} digits HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" literal "${digits}")
  file(CONFIGURE OUTPUT generated/models/${name}.inc CONTENT "\"@literal@\"\n" @ONLY)
endforeach()
target_include_directories(trinest PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
