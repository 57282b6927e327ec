@echo off
"%~dp0..\runtime\python.exe" -I -m fsdstudio %*
