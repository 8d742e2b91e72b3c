cmake_minimum_required(VERSION 3.16.3...3.28.0 FATAL_ERROR)

project(LPDSSRep)

# Fill these two in once the project has a public address. See docs/extension.md.
set(LPDSSRep_HOMEPAGE "" CACHE STRING "The project's web page")
set(LPDSSRep_FILES_URL "" CACHE STRING "The address under which the repository's raw files are served")

set(EXTENSION_HOMEPAGE "${LPDSSRep_HOMEPAGE}")
set(EXTENSION_CATEGORY "Shape Analysis")
set(EXTENSION_CONTRIBUTORS "The LPDSSRep contributors")
set(EXTENSION_DESCRIPTION "Fits swept skeletons to hippocampi and similar structures, and finds whether, where and how two groups differ in shape. The method is that of Taheri, Pizer and Schulz, Model Fitting and Analysis of the Discrete Swept Skeletal Representation for Ellipsoidal Objects.")
if(LPDSSRep_FILES_URL)
  set(EXTENSION_ICONURL "${LPDSSRep_FILES_URL}/Resources/LPDSSRep.png")
  set(EXTENSION_SCREENSHOTURLS "${LPDSSRep_FILES_URL}/Resources/Screenshots/hippocampus.png ${LPDSSRep_FILES_URL}/Resources/Screenshots/fit-panel.png")
endif()
set(EXTENSION_DEPENDS "NA")
set(EXTENSION_README_FILE "${CMAKE_CURRENT_SOURCE_DIR}/README.md")
set(EXTENSION_LICENSE_FILE "${CMAKE_CURRENT_SOURCE_DIR}/LICENSE")

find_package(Slicer REQUIRED)
include(${Slicer_USE_FILE})

add_subdirectory(LPDSSRep)
add_subdirectory(LPDSSRepGroupStats)

include(${Slicer_EXTENSION_GENERATE_CONFIG})
include(${Slicer_EXTENSION_CPACK})
