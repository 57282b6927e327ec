import sys
from pathlib import Path

if sys.path[0] == str(Path.cwd()):  # `python -m` puts it there, and it may be a study's folder
    del sys.path[0]

from fsdstudio.cli.main import main

main()
