"""The hook by which PyInstaller freezes a program that uses fastsinc."""

import os


def hook_folders() -> list[str]:
    """PyInstaller calls this through the entry point `pyinstaller40`."""
    return [os.path.dirname(__file__)]
