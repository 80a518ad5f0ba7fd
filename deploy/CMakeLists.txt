# What `cmake --install` gives, and the Debian packages of it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nines)
set_target_properties(nines_sdk PROPERTIES EXPORT_NAME sdk)
set_target_properties(nines_proto PROPERTIES EXPORT_NAME proto)
install(TARGETS nines_sdk nines_proto EXPORT nines-targets
  ARCHIVE COMPONENT sdk
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ../sdk/include/nines ../proto/nines ${PROJECT_BINARY_DIR}/proto/nines
  TYPE INCLUDE COMPONENT sdk
  FILES_MATCHING PATTERN *.h PATTERN *.proto PATTERN *.grpc.pb.h EXCLUDE)
install(EXPORT nines-targets NAMESPACE nines:: DESTINATION ${config_dir} COMPONENT sdk)
write_basic_package_version_file(nines-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES nines-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/nines-config-version.cmake
  DESTINATION ${config_dir} COMPONENT sdk)
if(NOT TARGET nines)
  return()
endif()

install(TARGETS nines RUNTIME COMPONENT program)
install(DIRECTORY ../docs/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/nines COMPONENT program)
install(FILES prometheus/alerts.yml DESTINATION ${CMAKE_INSTALL_DATADIR}/nines/prometheus COMPONENT program)
install(DIRECTORY ../docs TYPE DOC COMPONENT program)
install(FILES ../README.md TYPE DOC COMPONENT program)
# These name /usr/bin and /etc, so only the package has them.
install(FILES debian/nines.service DESTINATION /lib/systemd/system COMPONENT service EXCLUDE_FROM_ALL)
install(FILES debian/default DESTINATION /etc/default RENAME nines COMPONENT service EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Nines" CACHE STRING "The packages' maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL program service sdk)
set(CPACK_COMPONENTS_GROUPING ONE_PER_GROUP)
set(CPACK_COMPONENT_PROGRAM_GROUP server)
set(CPACK_COMPONENT_SERVICE_GROUP server)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_SERVER_PACKAGE_NAME nines)
set(CPACK_DEBIAN_SERVER_PACKAGE_SECTION net)
set(CPACK_DEBIAN_SERVER_DESCRIPTION "The gRPC server and its command line.")
set(CPACK_DEBIAN_SERVER_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_SERVER_PACKAGE_DEPENDS "adduser, ca-certificates, tzdata")
set(CPACK_DEBIAN_SERVER_PACKAGE_SUGGESTS gdal-bin)
set(CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA conffiles postinst prerm)
list(TRANSFORM CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/debian/)
set(CPACK_DEBIAN_SDK_PACKAGE_NAME libnines-dev)
set(CPACK_DEBIAN_SDK_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_SDK_DESCRIPTION "The C++ SDK and the .proto files.")
set(CPACK_DEBIAN_SDK_PACKAGE_DEPENDS
  "libabsl-dev, libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
include(CPack)
