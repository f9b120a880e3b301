@echo off
rem Double-click to open pumpaudit in the browser.
cd /d "%~dp0"
rem Each is tried, since Windows has a python.exe that only leads to its shop.
set "python=py -3"
%python% -c "import sys" >nul 2>nul
if %errorlevel%==0 goto serve
set "python=python"
%python% -c "import sys" >nul 2>nul
if %errorlevel%==0 goto serve
rem cmd misreads Chinese in a batch file that is saved as UTF-8, so the advice has a file of its own.
chcp 65001 >nul
type templates\no-python.txt
pause
exit /b 1

:serve
%python% run.py serve
if not %errorlevel%==0 pause
