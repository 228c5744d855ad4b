from typing import Any

from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from locator.errors import InputError
from locator.profile.plain import profile_to_json, profiles_to_json
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, page, valid
from monitor.configuration import queries, serializers, services
from monitor.profiles import models
from monitor.profiles import queries as profile_queries
from monitor.profiles import services as profiles
from monitor.relocation.serializers import RelocationSerializer


@requires(Role.VIEWER, write=Role.ADMIN)
class SiteView(generics.RetrieveUpdateAPIView[models.Site]):
    """The site's name, agency code and home view."""

    serializer_class = serializers.SiteSerializer

    def get_object(self) -> models.Site:
        return profile_queries.site()

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = profiles.update_site(self.request.user, **serializer.validated_data)


@requires(Role.ANALYST, write=Role.ADMIN)
class VelocityModelViewSet(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet[models.VelocityModel]):
    """The site's own velocity models. Layers that it has already are not added again."""

    queryset = models.VelocityModel.objects.all()
    serializer_class = serializers.VelocityModelSerializer
    lookup_value_regex = ID

    def perform_create(self, serializer: Any) -> None:
        layers = serializer.validated_data["layers"]
        serializer.instance = profiles.import_model(layers, author_name(self.request.user))[0]


@requires(Role.ANALYST, write=Role.ADMIN)
class ProfileVersionViewSet(viewsets.ReadOnlyModelViewSet[models.ProfileVersion]):
    """Every version of every profile: what the `profile_version` of an origin or a magnitude names."""

    queryset = models.ProfileVersion.objects.order_by("-pk")
    serializer_class = serializers.ProfileVersionSerializer
    lookup_value_regex = ID


_KEY = [OpenApiParameter("id", str, OpenApiParameter.PATH, description="A profile's number, or default.")]
_Profile = serializers.ProfileSerializer


@requires(Role.ANALYST, write=Role.ADMIN)
class ProfileViewSet(viewsets.GenericViewSet[models.Profile]):
    """The default profile and the regional ones. No change here relocates a stored event."""

    queryset = models.Profile.objects.filter(is_default=False)
    serializer_class = _Profile
    lookup_value_regex = f"default|{ID}"

    def get_object(self) -> models.Profile:
        return queries.default_row() if self.kwargs["pk"] == "default" else super().get_object()

    def list(self, request: Request) -> Response:
        return page(self, queries.profile_rows(), _Profile)  # type: ignore[arg-type]

    @extend_schema(request=serializers.SaveProfileSerializer, responses={201: _Profile})
    def create(self, request: Request) -> Response:
        return Response(self._save(request, None), status.HTTP_201_CREATED)

    @extend_schema(parameters=_KEY)
    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(_Profile(self.get_object()).data)

    @extend_schema(parameters=_KEY, request=serializers.SaveProfileSerializer)
    def update(self, request: Request, pk: str) -> Response:
        """Save a new version."""
        return Response(self._save(request, self.get_object()))

    @extend_schema(parameters=_KEY)
    def destroy(self, request: Request, pk: str) -> Response:
        """Retire a regional profile, or have the default follow the environment. Its versions stay."""
        profiles.retire(self.get_object(), request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(parameters=_KEY, responses=serializers.ProfileVersionSerializer(many=True))
    @action(detail=True)
    def versions(self, request: Request, pk: str) -> Response:
        rows = models.ProfileVersion.objects.filter(profile=self.get_object().pk)
        return page(self, rows, serializers.ProfileVersionSerializer)

    @extend_schema(parameters=_KEY, request=serializers.RevertProfileSerializer)
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, pk: str) -> Response:
        """Make an earlier version current again, as a new one."""
        row, number = self.get_object(), valid(serializers.RevertProfileSerializer, request.data)["number"]
        version = models.ProfileVersion.objects.filter(profile=row.pk, number=number).first()
        if version is None:
            raise InputError(f"this profile has no version {number}")
        return Response(_Profile(profiles.revert(version, author_name(request.user)).profile).data)

    @extend_schema(parameters=_KEY, request=None, responses={202: RelocationSerializer})
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, pk: str) -> Response:
        """Start a relocation's preview of the events that the profile concerns."""
        relocation = services.preview(self.get_object(), author_name(request.user))
        return Response(RelocationSerializer(relocation).data, status.HTTP_202_ACCEPTED)

    @extend_schema(parameters=_KEY, request=None, responses={202: OpenApiTypes.OBJECT})
    @action(detail=True, methods=["post"])
    def magnitudes(self, request: Request, pk: str) -> Response:
        """Compute the magnitudes of the profile's events again."""
        queued = services.compute_magnitudes_again(self.get_object(), author_name(request.user))
        return Response({"events": queued}, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=False)
    def export(self, request: Request) -> Response:
        """The file that commands take as `--profile`."""
        return Response(profiles_to_json(queries.exported_profiles()))

    @extend_schema(responses=serializers.ProposalSerializer)
    @action(detail=False)
    def proposal(self, request: Request) -> Response:
        """A profile that suits the stations' geometry."""
        found = queries.proposal()
        content = found and profile_to_json(found.profile)
        return Response({"content": content, "reasons": found.reasons if found else []})

    def _save(self, request: Request, row: models.Profile | None) -> Any:
        values = valid(serializers.SaveProfileSerializer, request.data)
        saved = profiles.save_profile(row, values.pop("content"), author_name(request.user), **values)
        return _Profile(saved.profile).data


urlpatterns = [path("site/", SiteView.as_view(), name="site")]
router = SimpleRouter()
router.register("velocity-models", VelocityModelViewSet)
router.register("profiles", ProfileViewSet)
router.register("profile-versions", ProfileVersionViewSet)
