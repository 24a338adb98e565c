"""The Celery application and its tasks, which carry only ids."""
