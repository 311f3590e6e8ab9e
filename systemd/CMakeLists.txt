include(GNUInstallDirs)

install(TARGETS octavo)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME octavo.conf)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME octavo)
install(DIRECTORY desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/octavo)
# Laid out as in the source, so that the manual's links hold.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/config/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/config)
install(FILES debian/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

install(CODE "
  set(source [[${PROJECT_SOURCE_DIR}]])
  set(built [[$<TARGET_FILE:octavo>]])
  set(scratch [[${CMAKE_CURRENT_BINARY_DIR}]])
  set(bindir [[${CMAKE_INSTALL_BINDIR}]])
  set(mandir [[${CMAKE_INSTALL_MANDIR}]])
  set(cross_compiled [[${CMAKE_CROSSCOMPILING}]])")
install(SCRIPT install.cmake)
