pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(PORTAUDIO REQUIRED IMPORTED_TARGET portaudio-2.0)
pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET alsa)
pkg_check_modules(JACK REQUIRED IMPORTED_TARGET jack)
find_library(ZITA_RESAMPLER zita-resampler REQUIRED)

octavo_layer(octavo_audio)
target_link_libraries(octavo_audio
  PUBLIC octavo_dsp fmt::fmt Threads::Threads
  PRIVATE PkgConfig::SNDFILE PkgConfig::PORTAUDIO PkgConfig::ALSA PkgConfig::JACK ${ZITA_RESAMPLER})
