"""Builds the self-contained application for this machine's system: `python installer/build.py`.

It is an ordinary Python that can be moved, with the wheels installed in it. A frozen program would hold only the
modules that were foreseen, and a plugin may import any.
"""

import argparse
import hashlib
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

import notices
import runtime

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=PROJECT / "dist", help="the folder for the package")
    parser.add_argument(
        "--gnu-texts", type=Path, default=Path("/usr/share/common-licenses"), help="a folder with LGPL-3 and GPL-3"
    )
    options = parser.parse_args()
    for tool in ("micromamba", "iscc") if runtime.WINDOWS else ("micromamba",):
        if not shutil.which(tool):
            parser.error(f"{tool} is not on PATH: see docs/installing.md.")
    if not all((options.gnu_texts / name).is_file() for name in notices.GNU_TEXTS):
        parser.error(f"Qt's wheels lack their licence. Give --gnu-texts a folder with the files {notices.GNU_TEXTS}.")

    version = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    name = f"fsdstudio-{version}-{platform.system()}-{platform.machine()}".lower()
    options.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        application = Path(scratch, name, "application")
        packages = runtime.assemble(application / "runtime", Path(scratch, "stock"), PROJECT)
        notices.gather(application, packages, options.gnu_texts)
        shutil.copy(PROJECT / "LICENSE", application)
        shutil.copytree(PROJECT / "docs", application / "docs", ignore=shutil.ignore_patterns("make_*", "__pycache__"))
        subprocess.run([runtime.python(application / "runtime"), "-I", HERE / "icon.py", application], check=True)
        pack = _pack_for_windows if runtime.WINDOWS else _pack_for_linux
        package = pack(application, version, options.out.resolve())
    print(f"Wrote {package}, {package.stat().st_size / 1e6:.0f} MB.")


def _pack_for_linux(application: Path, version: str, out: Path) -> Path:
    folder = application.parent
    shutil.copy(HERE / "linux/install", folder)
    shutil.copy(HERE / "linux/uninstall", application)
    (application / "VERSION").write_text(f"{version}\n")
    files = sorted(file for file in application.rglob("*") if file.is_file() and not file.is_symlink())
    sums = (f"{hashlib.sha256(file.read_bytes()).hexdigest()}  ./{file.relative_to(application)}\n" for file in files)
    (application / "SHA256SUMS").write_text("".join(sums), "utf-8")
    package = out / f"{folder.name}.tar.gz"
    with tarfile.open(package, "w:gz", compresslevel=5) as archive:
        archive.add(folder, folder.name, filter=_for_anyone)
    return package


def _for_anyone(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def _pack_for_windows(application: Path, version: str, out: Path) -> Path:
    name = application.parent.name
    (application / "bin").mkdir()
    shutil.copy(HERE / "windows/fsdstudio.cmd", application / "bin")
    defined = [f"/DVersion={version}", f"/DApplication={application}", f"/O{out}", f"/F{name}"]
    subprocess.run(["iscc", "/Q", *defined, HERE / "windows/fsdstudio.iss"], check=True)
    return out / f"{name}.exe"


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:
        sys.exit(f"The build stopped: {failure}")
