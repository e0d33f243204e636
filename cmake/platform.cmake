# What each system needs in order to link and load the addon.
find_package(Threads REQUIRED)
target_link_libraries(immintrin PRIVATE Threads::Threads)

if(MINGW)
  # A DLL must name the program that has each of its imports.
  find_file(node_api_def def/node_api.def PATHS ${CMAKE_JS_INC} PATH_SUFFIXES .. REQUIRED)
  set(node_api_library ${CMAKE_BINARY_DIR}/libnode_api.a)
  execute_process(COMMAND ${CMAKE_DLLTOOL} -d ${node_api_def} -D node.exe -l ${node_api_library})
  target_link_libraries(immintrin PRIVATE ${node_api_library})
  target_link_options(immintrin PRIVATE -static)
  # gcc spills wide registers with aligned moves, to a stack that Windows aligns to 16 bytes only.
  target_compile_options(immintrin PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wa,-muse-unaligned-vector-move>)
else()
  target_link_libraries(immintrin PRIVATE ${CMAKE_JS_LIB})
endif()

# Node-API is found in the program that loads the addon. cmake-js says so for SHARED targets only.
if(APPLE)
  target_link_options(immintrin PRIVATE LINKER:-undefined,dynamic_lookup)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(immintrin PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
endif()
