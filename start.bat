@echo off
rem Double-click to open pumpaudit in the browser.
cd /d "%~dp0"
where py >nul 2>nul
if errorlevel 1 (python run.py serve) else (py -3 run.py serve)
if errorlevel 1 pause
