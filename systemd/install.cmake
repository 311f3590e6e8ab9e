# Runs while installing, since only then is the prefix known: `--prefix` and CPack both change it.
cmake_policy(VERSION 3.22)
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(ABSOLUTE_PATH bindir BASE_DIRECTORY "${prefix}")
cmake_path(ABSOLUTE_PATH mandir BASE_DIRECTORY "${prefix}")
set(program "${bindir}/octavo")
if(prefix MATCHES "^/(usr(/local)?)?$")
  set(etc /etc/octavo)
  set(user_units "${prefix}/lib/systemd/user")
else()
  set(etc "${prefix}/etc/octavo")
  set(user_units "${prefix}/share/systemd/user")  # where systemd looks under ~/.local
endif()

# A folder of its own, as what `sudo cmake --install` left behind would stop the next install.
string(RANDOM suffix)
string(APPEND scratch "/install-${suffix}")

function(write_system_unit file description name folder state)
  configure_file("${source}/systemd/system.service.in" "${scratch}/system/${file}" @ONLY)
endfunction()
write_system_unit(octavo.service "Octavo equalizer" octavo "${etc}" octavo)
write_system_unit(octavo@.service "Octavo equalizer %i" octavo-%i "${etc}/%i" octavo/%i)
configure_file("${source}/systemd/user.service.in" "${scratch}/octavo.service" @ONLY)
file(INSTALL "${scratch}/system/octavo.service" "${scratch}/system/octavo@.service"
     DESTINATION "${prefix}/lib/systemd/system")
file(INSTALL "${scratch}/octavo.service" DESTINATION "${user_units}")

if(EXISTS "$ENV{DESTDIR}${etc}/octavo.ini")
  message(STATUS "Keeping: $ENV{DESTDIR}${etc}/octavo.ini")
else()
  # Kept out of install_manifest.txt, so that uninstalling spares the user's edits.
  file(COPY "${source}/config/octavo.ini" DESTINATION "$ENV{DESTDIR}${etc}" NO_SOURCE_PERMISSIONS)
endif()

if(cross_compiled)
  message(STATUS "No man pages: they come from the program, which cannot run here")
else()
  execute_process(COMMAND "${source}/systemd/manual/generate" "${built}" "${scratch}"
                  COMMAND_ERROR_IS_FATAL ANY)
  file(INSTALL "${scratch}/octavo.1.gz" DESTINATION "${mandir}/man1")
  file(INSTALL "${scratch}/octavo.ini.5.gz" DESTINATION "${mandir}/man5")
endif()
file(REMOVE_RECURSE "${scratch}")
