from django.conf import settings
from django.db import models
from django.utils import timezone


class Token(models.Model):
    """A key to the API that acts as its user. Only hashes of it are kept, and its first letters."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=16, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    fdsn_key = models.CharField(max_length=32, editable=False)  # for HTTP digests
    created = models.DateTimeField(default=timezone.now, editable=False)
    expires = models.DateTimeField(null=True, blank=True)
    last_used = models.DateTimeField(null=True, editable=False)
    revoked = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def valid(self) -> bool:
        return self.revoked is None and (self.expires is None or timezone.now() < self.expires)


class AuditEntry(models.Model):
    """A change to accounts or to the site's set-up. Events and stations keep histories of their own."""

    time = models.DateTimeField(default=timezone.now)
    author = models.CharField(max_length=150, blank=True)
    text = models.TextField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return self.text
