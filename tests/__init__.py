import pytest

pytest.register_assert_rewrite("tests.ways", "tests.profiles.shacl.reports")
