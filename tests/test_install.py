"""The installed tree and the Debian package work away from the checkout."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import BUILD, ROOT, table


def shell(*words, **environment):
    words = [str(word) for word in words]
    result = subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(params=["install", "package"])
def prefix(request):
    if request.param == "install":
        shell("cmake", "--install", BUILD, "--prefix", Path("usr").resolve())
    else:
        shell("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", "DEB", "-B", Path.cwd())
        (package,) = Path().glob("*.deb")
        assert "liblua5.4" in shell("dpkg-deb", "--field", package, "Depends")
        shell("dpkg-deb", "--extract", package, ".")
    return Path("usr").resolve()


def test_the_program_and_the_library_work_from_their_prefix(prefix):
    assert list(prefix.glob("share/man/man1/icosa.1*"))
    shell(prefix / "bin/icosa", "new", "mine")
    shell(prefix / "bin/icosa", "run", "mine.lua", "--set", "cells=4", "--set", "stop=0.1")
    assert Path("results/mine/picture_vorticity_00000000.png").exists()
    assert subprocess.run([prefix / "bin/icosa", "new", "mine"]).returncode == 2

    source = ROOT / "tests/consumer"
    (folder,) = prefix.glob("**/pkgconfig")
    flags = shell("pkg-config", "--cflags", "--libs", "icosa", PKG_CONFIG_PATH=str(folder))
    shell("cc", source / "main.c", *flags.split(), "-lm")
    shell("cmake", "-S", source, "-B", "consumer", f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", "consumer")

    # The program's own numbers follow its locale, and the library's do not.
    shell("localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE")
    assert "0,1" in shell("consumer/consumer", "wave", LOCPATH=str(Path.cwd()), LC_ALL="de_DE")
    energy = table("wave/diagnostics.csv")["kinetic_energy"]
    assert energy[-1] / energy[0] == pytest.approx(np.exp(-1), rel=0.02)
    assert 'timestep="10"' in Path("wave/fields.pvd").read_text()


def test_the_library_leaves_its_hosts_hdf5_alone():
    flags = shell("pkg-config", "--cflags", "--libs", "hdf5").split()
    source, library = ROOT / "tests/consumer/hdf5_host.c", [f"-L{BUILD}", "-licosa"]
    shell("cc", source, f"-I{ROOT}/include", *library, f"-Wl,-rpath,{BUILD}", *flags)
    shell("./a.out")
    shell("./a.out", "mine.h5")


def test_a_start_does_not_load_cublas():
    assert "libhdf5" in (libraries := shell("ldd", BUILD / "libicosa.so"))
    assert "cublas" not in libraries
