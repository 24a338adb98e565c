"""The Celery application and its task, which carries only an id."""
