import pytest

from planner.jobs.registry import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_no_check_of_a_job_hides_an_inherited_one(kind):
    """pydantic keeps one validator for each name, so a repeated name silently drops a check."""
    job = KINDS[kind].job
    for name in job.__pydantic_decorators__.model_validators:
        assert len([base for base in job.__mro__ if name in vars(base)]) == 1, name
