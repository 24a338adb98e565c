from planner.errors import UnsupportedError


def planned(*_: object) -> None:
    raise UnsupportedError("queues: several queues cannot be answered yet.", field="queues")
