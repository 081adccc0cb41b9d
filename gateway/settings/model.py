"""The whole settings file, put together from the tables that each package defines."""

import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationInfo, field_validator

from gateway.alerts.phrases import Phrases
from gateway.alerts.settings import AlertSettings
from gateway.engine.activation_settings import ActivationSettings, DeadlineSettings
from gateway.engine.settings import (
    CodeSettings,
    DebounceSettings,
    FurtherCode,
    RuleSettings,
    build_rules,
)
from gateway.fleet.codes import RESERVED_CODES, STANDARD_CODES
from gateway.fleet.reasons import Reason
from gateway.fleet.rules import HOUR, Rules
from gateway.fleet.site import Site
from gateway.fleet.telling.rules import TellingRules
from gateway.fleet.vocabulary import Fault
from gateway.journal.settings import RetentionSettings
from gateway.labels import Language
from gateway.outputs.influx.settings import InfluxSettings
from gateway.outputs.mqtt.settings import MqttSettings
from gateway.pager.settings import DEFAULT_LISTEN, PagerSettings
from gateway.radio.interpreter import TextPatterns, Wanted
from gateway.radio.pocsag_settings import PocsagSettings
from gateway.radio.settings import RadioSettings, TextStatusSettings
from gateway.radio.text_presets import TEXT_PRESETS, TextPreset
from gateway.section import Address, Section, SettingsPath
from gateway.settings.watcher import WatcherSettings
from gateway.sites.given import GivenList, upload_in_force
from gateway.sites.settings import SiteFormat
from gateway.sites.site_list import SiteList, read_site_list
from gateway.web.settings import WebSettings


class Settings(Section):
    name: str = "sirens"
    sites: SettingsPath | None = None
    site_format: SiteFormat = SiteFormat()
    data_dir: SettingsPath = Field(Path("data"), validate_default=True)
    language: Language = "de"
    timezone: ZoneInfo = Field(default_factory=lambda: ZoneInfo("Europe/Berlin"))
    radio: list[RadioSettings] = Field(default_factory=list)
    pocsag: PocsagSettings | None = None
    mqtt: MqttSettings | None = None
    influx: InfluxSettings | None = None
    web: WebSettings | None = None
    alerts: AlertSettings = AlertSettings()
    pager: PagerSettings | None = None
    watcher: WatcherSettings = WatcherSettings()
    retention: RetentionSettings = RetentionSettings()
    activations: ActivationSettings = ActivationSettings()
    deadlines: DeadlineSettings = DeadlineSettings()
    rules: RuleSettings = RuleSettings()
    debounce: dict[Fault, DebounceSettings] = Field(default_factory=dict)
    codes: dict[FurtherCode, CodeSettings] = Field(default_factory=dict)
    text_status: list[TextStatusSettings] = Field(default_factory=list)
    text_preset: TextPreset | None = None

    @field_validator("name")
    @classmethod
    def _fits_labels_and_file_names(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            raise ValueError(
                Reason(
                    "settings.use_up_64_z",
                    'use up to 64 of a-z, digits, "-" and "_", such as "kreis-nord"',
                )
            )
        return name

    @field_validator("radio")
    @classmethod
    def _radios_differ(cls, radios: list[RadioSettings]) -> list[RadioSettings]:
        for key in ("name", "url"):
            if len({getattr(radio, key) for radio in radios}) < len(radios):
                raise ValueError(
                    Reason(
                        "settings.two_radios_have",
                        "two radios have the same {key}; give each its own",
                        key=key,
                    )
                )
        return radios

    @field_validator("watcher")
    @classmethod
    def _listens_once(cls, watcher: WatcherSettings, info: ValidationInfo) -> WatcherSettings:
        if watcher.listen and info.data.get("pager"):
            raise ValueError(
                Reason(
                    "settings.pager_table_listen",
                    "with a [pager] table, listen belongs there; move it",
                )
            )
        return watcher

    @field_validator("text_status")
    @classmethod
    def _codes_are_known(
        cls, texts: list[TextStatusSettings], info: ValidationInfo
    ) -> list[TextStatusSettings]:
        known = {*STANDARD_CODES, *RESERVED_CODES, *info.data.get("codes", ())}
        if unknown := [f"{it.code:04X}" for it in texts if it.code not in known]:
            raise ValueError(
                Reason(
                    "settings.no_siren_code",
                    "{unknown} is no siren code; use E000 to E013, or one of [codes]",
                    unknown=unknown[0],
                )
            )
        return texts

    @cached_property
    def wanted(self) -> Wanted:
        own = [(it.pattern, it.code) for it in self.text_status]
        patterns = TextPatterns(own + (TEXT_PRESETS[self.text_preset] if self.text_preset else []))
        return Wanted(self.activations.callouts, patterns, self.fleet_rules.activations.by_token)

    @cached_property
    def fleet_rules(self) -> Rules:
        activations = self.activations.rules(self.timezone)
        if self.pocsag and self.pocsag.watch_minutes:
            activations = replace(
                activations,
                pocsag_watch=self.pocsag.watch_minutes * 60,
                pocsag_watch_rics=frozenset(self.pocsag.watch_rics),
            )
        return replace(
            build_rules(self.rules, self.debounce, self.codes),
            activations=activations,
            deadlines=self.deadlines.rules(self.timezone),
        )

    @cached_property
    def telling_rules(self) -> TellingRules:
        alerts, pager = self.alerts, self.pager
        rules = TellingRules(
            group_wait=alerts.group_wait,
            group_interval=alerts.group_interval,
            repeat_critical=alerts.repeat_critical_hours * HOUR,
            repeat=alerts.repeat_hours * HOUR,
            escalate_after=alerts.escalate_after and alerts.escalate_after * 60,
            power_cut_sites=alerts.power_cut_sites,
            power_cut_share=alerts.power_cut_share,
            min_available_share=alerts.min_available_share,
            min_unavailable=alerts.min_unavailable,
            daily_report=alerts.daily_report,
            zone=self.timezone,
        )
        if alerts.via == "alertmanager":
            return replace(rules, has_bulletin=True)
        # An address that stands twice, in whatever case, is one recipient.
        control_room = tuple({it.lower(): it for it in alerts.control_room}.values())
        rules = replace(rules, control_room=control_room, escalation=alerts.escalation)
        if pager is None:
            return rules
        names = tuple(target.label for target in pager.target)
        return replace(
            rules, pagers=names, paged_severities=pager.severities, storm_quiet=pager.storm_quiet
        )

    @cached_property
    def phrases(self) -> Phrases:
        board = self.web.url if self.web else None
        runbook = self.alerts.runbook_url or (board and f"{board}/docs/runbook.md")
        return Phrases(self.name, self.language, self.timezone, board, runbook)

    @property
    def watcher_address(self) -> Address:
        """Where the watcher listens, also with mail alone."""
        return self.pager.listen if self.pager else self.watcher.listen or DEFAULT_LISTEN

    def uploaded_list(self) -> GivenList | None:
        """If that is in force, and not the file."""
        return upload_in_force(self.data_dir, self.sites)

    def site_list(self) -> SiteList:
        if upload := self.uploaded_list():
            return SiteList(upload.sites, [])
        return read_site_list(self.sites, self.site_format) if self.sites else SiteList([], [])

    def read_sites(self) -> list[Site]:
        return self.site_list().sites
