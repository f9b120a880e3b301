@echo off
if not exist "%~dp0python\python.exe" goto unpack
"%~dp0python\python.exe" -m audit %*
exit /b %errorlevel%

:unpack
echo 请先解压：右键单击压缩包，选“全部解压缩”，再使用解压出的文件夹。
echo Unpack first: right-click the zip, choose Extract All, and use the new folder.
pause
exit /b 1
