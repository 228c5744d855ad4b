"""The Celery application: ``celery -A monitor worker`` finds it here."""

import os

from celery import Celery
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "monitor.settings")

GENERAL_QUEUE = "general"
URGENT_QUEUE = "urgent"

app = Celery("seisloci", include=["monitor.jobs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.add_defaults(
    {
        "task_queues": [Queue(name, routing_key=name) for name in (GENERAL_QUEUE, URGENT_QUEUE)],
        "task_default_queue": GENERAL_QUEUE,
        "task_ignore_result": True,
        "task_publish_retry": False,
        # A worker has threads of its own, which a fork would copy in mid-step. Run a process a core instead.
        "worker_pool": "solo",
        "worker_concurrency": 1,
        # With a limit, a message whose acknowledgement was lost with the broker would block all others.
        "worker_prefetch_multiplier": 0,
        "worker_enable_remote_control": False,
        "worker_hijack_root_logger": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
    }
)
