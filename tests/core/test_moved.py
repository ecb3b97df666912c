from importlib import import_module

import pytest

from core.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_a_released_import_path_gives_the_module_that_moved(old):
    assert import_module(old) is import_module(MOVED[old])
