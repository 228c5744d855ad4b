from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, viewsets
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, has_role, requires
from monitor.api.requests import valid
from monitor.imports import services
from monitor.imports.serializers import ImportSerializer
from monitor.jobs.serializers import JobSerializer, accepted

# A larger file would keep the request waiting, so its job reports what is wrong with it.
CHECKED_AT_ONCE_BYTES = 5_000_000


@requires(Role.ANALYST)
class ImportViewSet(viewsets.ViewSet):
    parser_classes = [MultiPartParser]

    @extend_schema(request=ImportSerializer, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Import a file. A broken one changes nothing; one that was imported before adds nothing."""
        options = valid(ImportSerializer, request.data)
        upload = options.pop("file")
        file = services.stage(upload, upload.name)
        importer = services.importer(file, **options)
        if not has_role(request.user, importer.role):
            raise exceptions.PermissionDenied(f"Importing {importer.kind} needs the {importer.role} role.")
        if upload.size <= CHECKED_AT_ONCE_BYTES:
            services.check(file, **options)
        job = services.submit(file, author=author_name(request.user), **options)
        return accepted(request, job)


router = SimpleRouter()
router.register("imports", ImportViewSet, "import")
