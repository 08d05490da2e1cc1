import pytest
from transform_contract import TransformContract

from superellipse_tracker.sensing.transforms import TransformTree


class TestTransformTree(TransformContract):
    @pytest.fixture
    def tree(self):
        return TransformTree()
