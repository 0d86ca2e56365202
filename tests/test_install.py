"""Every way to install, each in a fresh profile outside the checkout."""

import configparser
import re
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from terrains import hill, speedup

from orowind import jobs
from orowind.common import dependencies, installer
from orowind.common.version import version
from orowind.tools import package
from orowind.tools.rasters import ROOT, qgis_process, read, write
from orowind.tools.weather_files import nodes_over, write_wind


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], check=True, capture_output=True)


@pytest.fixture
def dem(tmp_path, monkeypatch):
    monkeypatch.setenv("OROWIND_PLUGINS", str(tmp_path / "plugins"))
    monkeypatch.setenv("OROWIND_PROFILE", str(tmp_path / "profile"))
    return write(tmp_path / "dem.tif", hill(41, width_m=250))


def test_the_zip_runs_even_with_a_broken_torch_until_a_private_one_mends_it(tmp_path, dem, monkeypatch):
    shutil.unpack_archive(package.build(tmp_path), tmp_path / "plugins")
    (tmp_path / "torch.py").write_text("raise OSError('WinError 1114')")
    (tmp_path / "rasterio.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    qgis_process("orographicspeedup", ELEVATION=dem, METHOD=1, OUTPUT=tmp_path / "out.tif")
    wind = write_wind(tmp_path / "w.nc", np.ones((1, 2, 1, 3, 3)), [10], *nodes_over(9000, 3))
    qgis_process("superresolve", ELEVATION=dem, WIND=wind, METHOD=1, OUTPUT=tmp_path / "out.tif")
    with pytest.raises(RuntimeError, match="PyTorch does not load .*Install PyTorch.*python3-torch"):
        qgis_process("orographicspeedup", ELEVATION=dem, OUTPUT=tmp_path / "out.tif")
    private = next((tmp_path / "profile").rglob("qgis.db")).parent / f"orowind/python3.{sys.version_info.minor}"
    private.mkdir(parents=True)
    (private / "torch").symlink_to(dependencies.require("torch").__path__[0])
    qgis_process("orographicspeedup", ELEVATION=dem, OUTPUT=tmp_path / "out.tif")
    assert read(tmp_path / "out.tif")[9] == pytest.approx(speedup(dem, 100)[0], abs=0.01)


def test_the_physical_methods_never_import_torch(tmp_path, dem):
    code = (
        "import sys; sys.modules['torch'] = None\nfrom orowind import jobs\n"
        "terrain, sites = jobs.Terrain('dem.tif', sea_level_m=1), [jobs.Site(jobs.Point(500000, 5500000))]\n"
        "jobs.wind_field(terrain, 'out.tif', 10, 270, method=1)\n"
        "print(jobs.gust_factor(terrain, sites, method=1, output_report='g.html')[0]['gust_factor'] > 1,\n"
        "    jobs.turbulence_intensity(terrain, sites, method=1, output_report='t.html')[0]['ti'] > 0)"
    )
    shutil.unpack_archive(package.build(tmp_path), tmp_path)
    assert subprocess.check_output([sys.executable, "-E", "-c", code], cwd=tmp_path, text=True) == "True True\n"


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    path, metadata = package.build(tmp_path), configparser.ConfigParser()
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        metadata.read_string(archive.read("orowind/metadata.txt").decode())
    assert path.stat().st_size < 25e6
    assert {"orowind/LICENSE", "orowind/__init__.py"} <= set(names)
    assert all(
        re.fullmatch(r"orowind/(LICENSE|(?!tests|tools|\.)[\w/]+\.(py|txt|md|svg|csv|owm|qm))", name) for name in names
    )
    assert (metadata["general"]["qgisMinimumVersion"], metadata["general"]["hasProcessingProvider"]) == ("3.22", "yes")
    assert f'version = "{version()}"' in (ROOT / "pyproject.toml").read_text()


def test_a_wheel_from_a_git_url_holds_what_the_zip_does_and_runs(tmp_path, dem):
    source = tmp_path / "source"
    shutil.unpack_archive(archive := package.build(tmp_path), source)
    shutil.copy(ROOT / "pyproject.toml", source / "orowind")
    git = ["git", "-C", source / "orowind", "-c", "user.name=Orowind", "-c", "user.email="]
    for step in (["init"], ["add", "."], ["commit", "-m", "Release"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    pip("wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, f"git+{(source / 'orowind').as_uri()}")
    wheel = next(tmp_path.glob("*.whl"))
    assert set(zipfile.ZipFile(archive).namelist()) - set(zipfile.ZipFile(wheel).namelist()) == {
        "orowind/LICENSE",
        "orowind/README.md",
    }
    installer.install(str(wheel), tmp_path / "plugins", "", jobs.Progress())
    qgis_process("orographicspeedup", ELEVATION=dem, SECTORS=1, OUTPUT=tmp_path / "out.tif")
    assert read(tmp_path / "out.tif").max() > 3


@pytest.mark.parametrize(("cancelled", "words"), [(False, "pip could not install"), (True, "Cancelled")])
def test_an_installation_that_fails_changes_nothing(tmp_path, cancelled, words):
    (tmp_path / "packages/torch").mkdir(parents=True)
    with pytest.raises(jobs.OrowindError, match=words):
        installer.install(
            str(tmp_path / "absent-1-py3-none-any.whl"),
            tmp_path / "packages",
            "",
            jobs.Progress(is_cancelled=lambda: cancelled),
        )
    assert [path.name for path in tmp_path.rglob("*")] == ["packages", "torch"]
