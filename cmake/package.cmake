# `cpack` in the build folder makes the .deb.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Octavo project")
set(CPACK_PACKAGE_DESCRIPTION
    "Corrects rooms and headphones and crosses over speakers on ALSA, PipeWire or
JACK, controlled by OSC, a web page or the command line.")
set(CPACK_STRIP_FILES ON)
# The units must name /usr, and not the folder in which the package is put together.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS procps)  # the units' `kill`
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "avahi-daemon, bash-completion, pipewire, wireplumber")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${PROJECT_SOURCE_DIR}/systemd/debian/)
include(CPack)
