"""What users install: the wheel, the pins and the container files."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.prefect_services import COMPOSE, ROOT, SERVICES

FOLDERS = ("stadf", "flows", "sql", "templates")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The files that the Dockerfile copies."""
    folder = tmp_path_factory.mktemp("source")
    for line in re.findall(r"(?m)^COPY ([^-].*) /source", (ROOT / "docker" / "Dockerfile").read_text()):
        for name in line.split():
            (folder / name).parent.mkdir(exist_ok=True)
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """`build` makes the wheel from the sdist."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_and_only_the_stadf_package(source, wheel):
    files = {path.relative_to(source) for name in FOLDERS for path in (source / name).rglob("*.*")}
    expected = {str(path if path.parts[0] == "stadf" else "stadf" / path) for path in files}
    assert {name for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name} == expected


def test_the_desk_serves_its_pages_and_styles_from_the_wheel_alone(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    (tmp_path / "stadf.toml").write_text("sources = []")
    # Without `site`, Python reads no .pth file, and so cannot find the checkout.
    command = [sys.executable, "-S", "-m", "stadf.flows.cli", "--home", tmp_path]
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path}}
    token = call(*command, "access", "add", "ann", **options).split()[-1]
    with subprocess.Popen([*command, "desk", "--port", "0"], stdout=subprocess.PIPE, **options) as desk:
        try:
            url = desk.stdout.readline().decode().split()[-1]
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                client.headers["Authorization"] = f"Bearer {token}"
                for page in ("/sign-in", "/episodes"):
                    files = re.findall(r'"(/static/[^"]+)"', client.get(page).raise_for_status().text)
                    assert len(files) > 1
                    assert all(client.get(file).raise_for_status().content for file in files)
        finally:
            desk.terminate()


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_demo_works_when_installed_elsewhere(wheel, tmp_path, way):
    commands = tmp_path / "env" / "bin"
    call(sys.executable, "-m", "venv", commands.parent)
    call(commands / "pip", "install", wheel if way == "wheel" else f"git+{ROOT.as_uri()}")
    assert "SIM_BUBBLE/USDT" in call(commands / "stadf", "demo", cwd=tmp_path)
    assert list((tmp_path / "stadf-home" / "demo" / "outbox").glob("*.eml"))


@pytest.mark.parametrize(("file", "extras"), [("image", ["postgres", "dask"]), ("dev", ["dask", "dev"])])
def test_the_pins_satisfy_the_declared_dependencies(file, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", (ROOT / "requirements" / f"{file}.txt").read_text()))
    declared = project["dependencies"] + [
        line for e in extras for line in project["optional-dependencies"][e]
    ]
    for need in map(Requirement, declared):
        assert need.name == "stadf" or pins[canonicalize_name(need.name)] in need.specifier


def test_the_stack_has_its_own_name_and_keeps_its_compiled_kernels():
    assert re.search(r"(?m)^name: stadf$", COMPOSE.read_text())
    image = COMPOSE.with_name("Dockerfile").read_text()
    assert re.findall(r"(\w+)_CACHE_DIR=/cache\b", image) == ["STADF", "NUMBA"]
    assert re.search(r"install -d -o stadf .*/cache", image)
    for name in ("scheduler", "dask-worker"):
        assert "cache:/cache" in SERVICES[name]["volumes"]


def test_the_compose_file_follows_its_schema_and_is_safe_by_default():
    call(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE)
    for name, service in SERVICES.items():
        assert service["healthcheck"]["test"], name
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ())), name
        for key, value in service.get("environment", {}).items():
            assert not re.search("PASSWORD|AUTH", key) or re.search(r"\$\{\w+:\?", value), key
    assert not re.search(r"(?m)^\w*PASSWORD=.", COMPOSE.with_name(".env.example").read_text())
    assert re.search(r"(?m)^USER [1-9]", COMPOSE.with_name("Dockerfile").read_text())
