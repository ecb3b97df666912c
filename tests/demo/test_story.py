import pytest

from core.errors import Refused
from demo import story


def test_it_never_mixes_with_real_data(world):
    with pytest.raises(Refused, match="organisations of its own"):
        story.load(world.now, print)
