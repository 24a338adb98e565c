"""The operator's settings are checked before anything starts."""

import pytest

from planner.errors import InvalidError
from planner.service.settings import load_settings
from tests.service.servers import PASSWORD


@pytest.mark.parametrize(
    ("settings", "blamed"),
    [
        ({"LEASE": "20"}, "PLANNER_LEASE: '20' has no unit"),
        ({"LONG_WORKERS": "many"}, "PLANNER_LONG_WORKERS"),
        ({"MAX_UPLOAD": "1GB"}, "PLANNER_MAX_UPLOAD: no file over 200MB"),
        ({"RETENSION": "forever"}, "Did you mean PLANNER_RETENTION"),
        ({"PUBLIC_URL": "planner.example.com"}, "PLANNER_PUBLIC_URL"),
        ({"SMTP_HOST": "127.0.0.1"}, "PLANNER_SMTP_FROM"),
        ({"SMTP_HOST": "127.0.0.1", "SMTP_FROM": "équipe@example.com"}, "PLANNER_SMTP_FROM"),
        ({"SMTP_USER": "me", "SMTP_PASSWORD": f"é{PASSWORD}"}, "only ASCII"),
        ({"SMTP_PASSWORD": PASSWORD}, "give both"),
        ({"WEBHOOK_HOSTS": "127.0.0.1:1"}, "PLANNER_WEBHOOK_SECRET"),
        ({"WEBHOOK_HOSTS": "https://example.com/hook"}, "PLANNER_WEBHOOK_HOSTS: .* is not a host"),
        ({"BROKER_URL": f"amqp://me:{PASSWORD}@127.0.0.1"}, "PLANNER_BROKER_URL"),
        ({"BROKER_URL": f"redis://:{PASSWORD}/x@127.0.0.1:1/0"}, "percent-encoded"),
        ({"BROKER_URL": f"redis://:{PASSWORD}@127.0.0.1:1/jobs"}, "PLANNER_BROKER_URL"),
        ({"BROKER_URL": f"redis://:{PASSWORD}@127.0.0.1:1/0?socket_timeout=3"}, "takes options"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, settings, blamed):
    for name, value in settings.items():
        monkeypatch.setenv(f"PLANNER_{name}", value)
    with pytest.raises(InvalidError, match=blamed) as refusal:
        load_settings()
    assert PASSWORD not in refusal.value.message


def test_capitals_and_other_programs_variables_do_no_harm(monkeypatch):
    others = dict.fromkeys(["URL", "KEY", "DEBUG", "PORT", "SERVICE_HOST", "DATABASE_PORT"], "x")
    for name, value in (others | {"LOG_LEVEL": "DEBUG", "BROKER_URL": "rediss://[::1]?ssl_ca_certs=ca.pem"}).items():
        monkeypatch.setenv(f"PLANNER_{name}", value)
    assert load_settings().log_level == "debug"
