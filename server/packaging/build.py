#!/usr/bin/env python3
"""Build the release archive and the wheel for this machine's platform, into target/dist.

Both hold the same binary. The build tools are installed into a virtual environment under target/.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

NAME = "scheme-analyzer"
HERE = Path(__file__).resolve().parent
SERVER = HERE.parent
ROOT = SERVER.parent
WINDOWS = sys.platform == "win32"
BINARY = NAME + (".exe" if WINDOWS else "")
# This stands for glibc 2.17. maturin refuses a binary that needs a newer symbol, or a library that a system may lack.
LINUX_POLICY = "manylinux2014"
# Each shell finds its script by these names.
COMPLETIONS = {
    "bash": f"{NAME}.bash",
    "elvish": f"{NAME}.elv",
    "fish": f"{NAME}.fish",
    "powershell": f"_{NAME}.ps1",
    "zsh": f"_{NAME}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", default="release", help="Cargo's profile: dev is quicker for a trial")
    arguments = parser.parse_args()
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
    dist = target / "dist"
    tools = install_tools(target / "packaging-tools")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        wheel = build_wheel(tools, arguments.profile, target, scratch / "wheel")
        folder = scratch / f"{NAME}-{wheel.name.split('-')[1]}-{host()}"
        lay_out(folder, wheel)
        try_out(folder / BINARY, scratch / "example")
        dist.mkdir(parents=True, exist_ok=True)
        print(shutil.make_archive(str(dist / folder.name), "zip" if WINDOWS else "gztar", scratch, folder.name))
        print(shutil.copy(wheel, dist))


def install_tools(environment: Path) -> Path:
    """Return the folder of the environment's programs."""
    programs = environment / ("Scripts" if WINDOWS else "bin")
    venv.create(environment, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(HERE / "requirements.txt")]
    subprocess.run([str(programs / "python"), *install], check=True)
    return programs


def build_wheel(tools: Path, profile: str, target: Path, out: Path) -> Path:
    command = [str(tools / "maturin"), "build", "--profile", profile, "--target-dir", str(target), "--out", str(out)]
    if sys.platform == "linux":
        command += ["--zig", "--compatibility", LINUX_POLICY, "--auditwheel", "check"]
    # maturin finds Zig through the first Python on the path.
    path = os.pathsep.join([str(tools), os.environ["PATH"]])
    subprocess.run(command, cwd=SERVER, env={**os.environ, "PATH": path}, check=True)
    (wheel,) = out.glob("*.whl")
    return wheel


def host() -> str:
    lines = subprocess.check_output(["rustc", "-vV"], text=True).splitlines()
    return next(line.removeprefix("host: ") for line in lines if line.startswith("host: "))


def lay_out(folder: Path, wheel: Path) -> None:
    """Fill the folder that becomes the archive."""
    (folder / "completions").mkdir(parents=True)
    binary = folder / BINARY
    with zipfile.ZipFile(wheel) as contents:
        (member,) = (name for name in contents.namelist() if name.endswith(f"/scripts/{BINARY}"))
        binary.write_bytes(contents.read(member))
    binary.chmod(0o755)
    for shell, name in COMPLETIONS.items():
        (folder / "completions" / name).write_bytes(subprocess.check_output([binary, "completions", shell]))
    (folder / f"{NAME}.1").write_bytes(subprocess.check_output([binary, "man-page"]))
    for file in [ROOT / "LICENSE", SERVER / f"{NAME}.schema.json"]:
        shutil.copy(file, folder)


def try_out(binary: Path, project: Path) -> None:
    """Fail unless the binary accepts the example project, away from the checkout."""
    shutil.copytree(ROOT / "docs" / "example", project)
    subprocess.run([binary, "check"], cwd=project, check=True)


if __name__ == "__main__":
    main()
