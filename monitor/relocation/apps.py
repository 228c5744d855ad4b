from django.apps import AppConfig


class RelocationConfig(AppConfig):
    name = "monitor.relocation"

    def ready(self) -> None:
        from monitor.relocation import station_picks
        from monitor.stations import usage

        usage.provide(
            usage.Catalogue(
                picks_at=station_picks.picks_at,
                has_picks=station_picks.has_picks,
                stranded_picks=station_picks.stranded_picks,
                affected_event_ids=station_picks.affected_event_ids,
            )
        )
