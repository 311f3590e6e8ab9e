pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(PORTAUDIO REQUIRED IMPORTED_TARGET portaudio-2.0)
pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET alsa)
pkg_check_modules(JACK REQUIRED IMPORTED_TARGET jack)
pkg_check_modules(PIPEWIRE IMPORTED_TARGET libpipewire-0.3>=0.3.65)
find_library(ZITA_RESAMPLER zita-resampler REQUIRED)

octavo_layer(octavo_audio)
target_link_libraries(octavo_audio
  PUBLIC octavo_dsp fmt::fmt Threads::Threads
  PRIVATE PkgConfig::SNDFILE PkgConfig::PORTAUDIO PkgConfig::ALSA PkgConfig::JACK ${ZITA_RESAMPLER})

get_target_property(sources octavo_audio SOURCES)
if(PIPEWIRE_FOUND)
  list(FILTER sources EXCLUDE REGEX "/pipewire/absent\\.cpp$")
  target_link_libraries(octavo_audio PRIVATE PkgConfig::PIPEWIRE)
else()
  message(WARNING "Without libpipewire-0.3-dev, this Octavo cannot equalize a desktop")
  list(FILTER sources EXCLUDE REGEX "/pipewire/native/")
endif()
set_target_properties(octavo_audio PROPERTIES SOURCES "${sources}")
