import pytest

pytest.importorskip("markdown_it")
