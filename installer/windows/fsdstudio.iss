; The Windows installer, for Inno Setup 6.3 or later. installer/build.py defines Version and Application.
; UNTESTED: it has never been built or run.

[Setup]
AppId=fsdstudio
AppName=FSD Studio
AppVersion={#Version}
AppPublisher=The FSD Studio authors
DefaultDirName={autopf}\FSD Studio
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
LicenseFile={#Application}\LICENSE
SetupIconFile={#Application}\fsdstudio.ico
UninstallDisplayIcon={app}\fsdstudio.ico
SolidCompression=yes

[Files]
Source: "{#Application}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\FSD Studio"; Filename: "{app}\runtime\pythonw.exe"; Parameters: "-I -m fsdstudio"; \
    WorkingDir: "%USERPROFILE%"; IconFilename: "{app}\fsdstudio.ico"

[Code]
// Two versions' libraries must not mix. The old one's uninstaller removes only the files that it installed.
function PrepareToInstall(var NeedsRestart: Boolean): String;
var
  Uninstaller: String;
  Code: Integer;
begin
  Result := '';
  Uninstaller := ExpandConstant('{app}\unins000.exe');
  if FileExists(Uninstaller) then
    if not Exec(Uninstaller, '/VERYSILENT /NORESTART', '', SW_HIDE, ewWaitUntilTerminated, Code) or (Code <> 0) then
      Result := 'The installed version could not be removed. Close FSD Studio, and try again.';
end;
