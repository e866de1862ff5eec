; electron-builder's `protocols` setting does not reach its NSIS installer, so these hooks do the work.
; The build defines URL_SCHEME. electron-builder defines the rest.

!define SCHEME_KEY "Software\Classes\${URL_SCHEME}"
; The link comes last, because Electron refuses to start when anything follows one.
!define SCHEME_COMMAND '"$INSTDIR\${APP_EXECUTABLE_FILENAME}" "%1"'

!macro customInstall
  WriteRegStr SHCTX "${SCHEME_KEY}" "" "URL:${PRODUCT_NAME}"
  WriteRegStr SHCTX "${SCHEME_KEY}" "URL Protocol" ""
  WriteRegStr SHCTX "${SCHEME_KEY}\DefaultIcon" "" "$INSTDIR\${APP_EXECUTABLE_FILENAME},0"
  WriteRegStr SHCTX "${SCHEME_KEY}\shell\open\command" "" '${SCHEME_COMMAND}'
!macroend

; Another copy of the app may have taken the scheme since. Then it is not ours to remove.
!macro forgetScheme ROOT
  Push $0
  Push $1
  Push $2
  StrCpy $1 '"$INSTDIR\${APP_EXECUTABLE_FILENAME}"'
  StrLen $2 $1
  ReadRegStr $0 ${ROOT} "${SCHEME_KEY}\shell\open\command" ""
  StrCpy $0 $0 $2
  StrCmp $0 $1 0 +2
    DeleteRegKey ${ROOT} "${SCHEME_KEY}"
  Pop $2
  Pop $1
  Pop $0
!macroend

!macro customUnInstall
  !insertmacro forgetScheme SHCTX
  ; The app itself registers for the current user only.
  !insertmacro forgetScheme HKCU
!macroend
