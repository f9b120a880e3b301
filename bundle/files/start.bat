@echo off
if not exist "%~dp0python\python.exe" goto unpack
title pumpaudit
echo 正在启动，浏览器稍后会自动打开…… Starting; the browser will open.
"%~dp0python\python.exe" -m audit serve %*
if %errorlevel%==0 exit /b 0
"%~dp0python\python.exe" -c "import sqlite3, pydantic_core" >nul 2>nul
if %errorlevel%==0 goto wait
chcp 936 >nul 2>nul
echo 无法启动。本程序需要 64 位的 Windows 10 或 11。若系统无误，可能是解压不全或文件被杀毒软件隔离，请重新解压。
echo It cannot start. It needs 64-bit Windows 10 or 11. If this is one, files are missing: unpack it again.
goto wait

:unpack
chcp 936 >nul 2>nul
echo 请先解压：右键单击压缩包，选“全部解压缩”，再双击解压出的文件夹中的 start.bat。
echo Unpack first: right-click the zip, choose Extract All, and double-click start.bat in the new folder.

:wait
pause
exit /b 1
