cmake_minimum_required(VERSION 3.16.3...3.28.0 FATAL_ERROR)

project(LPDSSRep)

# Fill in these three once there is a public address, as docs/extension.md says.
# The Extensions Index reads them as text, so they can't use variables.
set(EXTENSION_HOMEPAGE "")
set(EXTENSION_ICONURL "")
set(EXTENSION_SCREENSHOTURLS "")

set(EXTENSION_CATEGORY "Shape Analysis")
set(EXTENSION_CONTRIBUTORS "The LPDSSRep contributors")
set(EXTENSION_DESCRIPTION "Fits swept skeletons to hippocampi and similar structures, and finds whether, where and how two groups differ in shape. The method is that of Taheri, Pizer and Schulz, Model Fitting and Analysis of the Discrete Swept Skeletal Representation for Ellipsoidal Objects.")
set(EXTENSION_DEPENDS "NA")
set(EXTENSION_README_FILE "${CMAKE_CURRENT_SOURCE_DIR}/README.md")
set(EXTENSION_LICENSE_FILE "${CMAKE_CURRENT_SOURCE_DIR}/LICENSE")

find_package(Slicer REQUIRED)
include(${Slicer_USE_FILE})

add_subdirectory(LPDSSRep)
add_subdirectory(LPDSSRepGroupStats)

include(${Slicer_EXTENSION_GENERATE_CONFIG})
include(${Slicer_EXTENSION_CPACK})
