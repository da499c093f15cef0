@echo off
rem Runs sdgmc from this checkout on Windows, building it first if it is missing. After a change, delete artifacts\tool.
setlocal
set "tool=%~dp0artifacts\tool"
if exist "%tool%\built" goto run
echo Building sdgmc... 1>&2
dotnet publish "%~dp0src\Sdgm.Cli" --configuration Release --output "%tool%" --disable-build-servers --verbosity quiet --use-current-runtime --self-contained false -p:PublishReadyToRun=true 1>&2
if errorlevel 1 exit /b 3
type nul >"%tool%\built"
:run
dotnet "%tool%\Sdgm.Cli.dll" %*
exit /b %errorlevel%
