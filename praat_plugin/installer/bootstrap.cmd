@echo off
rem The steps of the set-up that come before there is a Python, for Windows. bootstrap.sh explains them.
rem Paths stay within quotes and out of bracketed blocks, since they may hold spaces, ampersands and brackets.
setlocal EnableExtensions DisableDelayedExpansion
set "here=%~dp0"
set "status=%~f2"
set "folder=%~f3"
rem Windows' own curl, tar and certutil come first, not those of Git or Cygwin.
set "PATH=%SystemRoot%\System32;%PATH%"
set "cause=win-64"
if "%~1"=="platform" goto answer
if "%~1"=="tidy" goto tidy
set "cause=disk"
if not exist "%folder%\" mkdir "%folder%" 2>nul
if not exist "%folder%\" goto answer
set "log=%folder%\log.txt"
type nul >"%log%"
if "%~1"=="fetch" goto fetch
if "%~1"=="python" goto python
exit /b 2

:fetch
set "checksum=%~4"
set "url=%~5"
set "source=%~6"
if not "%~7"=="" set "https_proxy=%~7"
if not "%~7"=="" set "http_proxy=%~7"
for %%F in ("%url:/=\%") do set "name=%%~nxF"
set "file=%folder%\%name%"
call :is_intact
if not errorlevel 1 goto done
set "file=%folder%\%name%.part"
if not defined source goto download
set "source=%source:/=\%"
set "cause=missing"
if not exist "%source%\%name%" goto answer
set "cause=disk"
copy /b /y "%source%\%name%" "%file%" >>"%log%" 2>&1
if errorlevel 1 goto discard_part
goto verify

:download
rem A proxy that inspects TLS has no list of revoked certificates. With this flag curl does without a list that it
rem cannot get, and still checks the certificate. A curl before 7.70 refuses the flag.
set "revocation=--ssl-revoke-best-effort"
curl.exe %revocation% --version >nul 2>&1
if errorlevel 1 set "revocation="
rem curl is given a bare name, since older ones misread letters outside the system's code page.
pushd "%folder%"
curl.exe %revocation% --fail --silent --show-error --location --connect-timeout 20 --speed-limit 100 --speed-time 60 --retry 2 --output "%name%.part" "%url%" >>"%log%" 2>&1
set "code=%errorlevel%"
popd
set "cause=network"
if "%code%"=="23" set "cause=disk"
if "%code%"=="35" set "cause=certificate"
if "%code%"=="60" set "cause=certificate"
if "%code%"=="9009" set "cause=tools"
if not "%code%"=="0" goto discard_part

:verify
set "cause=checksum"
call :is_intact
if errorlevel 1 goto discard_part
set "cause=disk"
move /y "%file%" "%folder%\%name%" >>"%log%" 2>&1
if errorlevel 1 goto discard_part
goto done

:discard_part
del /q "%file%" >nul 2>&1
goto answer

:is_intact
if not exist "%file%" exit /b 1
certutil.exe -hashfile "%file%" SHA256 >"%log%.sum" 2>&1
findstr.exe /i /c:"%checksum%" <"%log%.sum" >nul
set "code=%errorlevel%"
del /q "%log%.sum"
exit /b %code%

:python
set "list=%here%downloads\%~4.txt"
set "prefix=%folder%\%~5"
set "work=%folder%\work"
pushd "%folder%" || goto answer
call :remove_unfinished
if exist work\ rmdir /s /q work
mkdir work || goto answer
mkdir "%prefix%" || goto answer
cd work
set "packages="
for /f "usebackq tokens=3" %%U in ("%list%") do call :note_package "%%U"
rem Python's packages are compressed with zstd, and Windows 10's tar can be relied on only for zip. CMake comes in
rem a zip, reads zstd and, unlike micromamba, needs no Visual C++ runtime. The packages bring that for Python.
set "cause=tools"
tar.exe -xf "..\downloads\%cmake%" cmake/data/bin/cmake.exe >>"%log%" 2>&1
if errorlevel 1 goto discard_python
rem Windows' Python runs wherever it lies, so unpacking is enough, once pip and its kin are moved to their place.
set "cause=python"
set "failed="
for %%P in (%packages%) do call :unpack %%P
if defined failed goto discard_python
cd ..
rmdir /s /q "%prefix%\Lib\site-packages" >>"%log%" 2>&1
move "%prefix%\site-packages" "%prefix%\Lib\site-packages" >>"%log%" 2>&1
if errorlevel 1 goto discard_python
rmdir /s /q "%work%"
goto done

:discard_python
cd /d "%folder%"
rmdir /s /q "%work%" >nul 2>&1
rmdir /s /q "%prefix%" >nul 2>&1
goto answer

:note_package
set "url=%~1"
for %%F in ("%url:/=\%") do set "name=%%~nxF"
if "%name:~0,6%"=="cmake-" set "cmake=%name%"
if "%name:~-6%"==".conda" set "packages=%packages% %name%"
exit /b 0

rem A package is a zip around a tar of its files. This starts and ends in the folder "work".
:unpack
cmake\data\bin\cmake.exe -E tar xf "..\downloads\%~1" >>"%log%" 2>&1
if not "%errorlevel%"=="0" set "failed=%~1"
cd /d "%prefix%"
..\work\cmake\data\bin\cmake.exe -E tar xf "..\work\pkg-%~n1.tar.zst" >>"%log%" 2>&1
if not "%errorlevel%"=="0" set "failed=%~1"
cd ..\work
exit /b 0

rem Only a finished set-up has the file "complete". The others failed, or were cut off.
:remove_unfinished
for /d %%D in (python-*) do if not exist "%%D\complete" rmdir /s /q "%%D"
exit /b 0

:tidy
pushd "%folder%" || goto done
call :remove_unfinished

:done
set "cause=ok"
:answer
>"%status%" echo %cause%
exit /b 0
