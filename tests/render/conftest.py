from types import SimpleNamespace

import pytest

from support import faulty_egl


@pytest.fixture
def egl(tmp_path):
    """`options` start a desktop on GLES whose faults are files in `folder`."""
    options = {"renderer": "gles", "env": faulty_egl.build(tmp_path)}
    return SimpleNamespace(folder=tmp_path, options=options)
