"""What pip builds the module with (PEP 517). It asks for no download, since a cluster may have no way out."""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[1]
VERSION = re.findall(r"project\(sutgsf VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text(encoding="utf-8"))[0]
STEM = f"sutgsf-{VERSION}"


def metadata() -> bytes:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["Metadata-Version: 2.2", f"Name: {project['name']}", f"Version: {VERSION}",
             f"Summary: {project['description']}", f"Requires-Python: {project['requires-python']}",
             "Description-Content-Type: text/markdown", *(f"Requires-Dist: {one}" for one in project["dependencies"])]
    for extra, packages in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {one}; extra == "{extra}"' for one in packages)]
    return "\n".join(lines).encode() + b"\n\n" + Path(ROOT, project["readme"]).read_bytes()


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """Only what this machine lacks."""
    prefixes = (sys.prefix, sys.base_prefix, "/usr", *os.environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep))
    has_pybind11 = any(Path(prefix, "include/pybind11").is_dir() for prefix in prefixes if prefix)
    return [*([] if shutil.which("cmake") else ["cmake"]), *([] if has_pybind11 else ["pybind11"])]


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    """So that pip finds what is missing before it compiles."""
    folder = Path(metadata_directory, f"{STEM}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_bytes(metadata())
    return folder.name


def compile_into(staged: Path, build: Path) -> None:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(len(os.sched_getaffinity(0)), 8))
    options = ["-DSUTGSF_BUILD_PROGRAM=OFF", "-DSUTGSF_BUILD_PYTHON=ON", f"-DSUTGSF_PYTHON={sys.executable}",
               f"-DCMAKE_PREFIX_PATH={sys.prefix};{sys.base_prefix}", "-DSUTGSF_INSTALL_PYTHONDIR=."]
    for words in (["-S", str(ROOT), "-B", str(build), *options, *shlex.split(os.environ.get("CMAKE_ARGS", ""))],
                  ["--build", str(build), "--target", "sutgsf_python", "--parallel", jobs],
                  ["--install", str(build), "--component", "python", "--prefix", str(staged), "--strip"]):
        if subprocess.run(["cmake", *words]).returncode != 0:
            sys.exit("sutgsf could not be built. docs/cluster.md lists the libraries that it needs.")


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    interpreter = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{interpreter}-{interpreter}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    with tempfile.TemporaryDirectory(prefix="sutgsf-") as scratch:
        staged = Path(scratch, "staged")
        compile_into(staged, Path(scratch, "build"))
        files = {str(path.relative_to(staged)): path.read_bytes() for path in staged.rglob("*") if path.is_file()}
    about = f"{STEM}.dist-info"
    files[f"{about}/METADATA"] = metadata()
    files[f"{about}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: sutgsf\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = [f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode()[:-1]},{len(data)}\n"
              for name, data in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(Path(wheel_directory, f"{STEM}-{tag}.whl"), "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, data in files.items():
            wheel.writestr(name, data)
    return f"{STEM}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    with tarfile.open(Path(sdist_directory, f"{STEM}.tar.gz"), "w:gz") as archive, tempfile.TemporaryDirectory() as own:
        for name in ("CMakeLists.txt", "README.md", "pyproject.toml", "apps", "cluster", "cmake", "docs", "src"):
            archive.add(ROOT / name, f"{STEM}/{name}", filter=lambda one: None if "__pycache__" in one.name else one)
        Path(own, "PKG-INFO").write_bytes(metadata())
        archive.add(Path(own, "PKG-INFO"), f"{STEM}/PKG-INFO")
    return f"{STEM}.tar.gz"
