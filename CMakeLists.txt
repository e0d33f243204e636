cmake_minimum_required(VERSION 3.18)
# Without a target a binary needs the macOS that built it. It has to be set before the project.
if(NOT DEFINED ENV{MACOSX_DEPLOYMENT_TARGET})
  set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "The oldest macOS that can load the addon")
endif()
project(immintrin CXX)

option(IMMINTRIN_WERROR "Treat compiler warnings as errors" $ENV{IMMINTRIN_WERROR})

if(MSVC)
  message(FATAL_ERROR "immintrin needs GNU-style inline assembly: build with gcc, clang or mingw-w64.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# No file gets an -m flag. Wide code sits in target regions (native/cpu/region.h) and compiles to
# nothing on other architectures.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cc)
add_library(immintrin MODULE ${sources} ${CMAKE_JS_SRC})
set_target_properties(immintrin PROPERTIES PREFIX "" SUFFIX ".node")

target_include_directories(immintrin PRIVATE native)
target_include_directories(immintrin SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(immintrin PRIVATE
  NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
# lib/addon.ts refuses a binary of another version.
file(STRINGS package.json version REGEX "^ *\"version\":")
string(REGEX MATCH "\"[0-9][^\"]*\"" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS package.json)
set_source_files_properties(native/addon/module.cc PROPERTIES COMPILE_DEFINITIONS IMMINTRIN_VERSION=${version})
# A contracted a * b + c rounds once, so it would give other bits on targets that have FMA.
target_compile_options(immintrin PRIVATE -Wall -Wextra -ffp-contract=off)
# The model judges x86's vector instructions, so it must not be built from them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(native/generated/table.cc PROPERTIES
    COMPILE_OPTIONS "-fno-tree-vectorize;-fno-tree-slp-vectorize")
endif()
if(IMMINTRIN_WERROR)
  target_compile_options(immintrin PRIVATE -Werror)
endif()
include(cmake/platform.cmake)

# The random number kernels interleave independent chains, and this pass would sort them apart again.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_property(SOURCE native/rng/avx2.cc native/rng/avx512.cc APPEND PROPERTY COMPILE_OPTIONS -fno-tree-ter)
endif()
