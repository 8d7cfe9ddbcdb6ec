"""A workspace's gustline.toml."""

import json
import tomllib
from pathlib import Path

from pydantic import Field, ValidationError

from gustline.errors import GustlineError
from gustline.settings.commitment import CommitmentSettings
from gustline.settings.compute import ComputeSettings
from gustline.settings.forecast import ForecastSettings
from gustline.settings.publish import PublishSettings
from gustline.settings.quality import QualitySettings
from gustline.settings.resource import ResourceSettings
from gustline.settings.schedule import ScheduleSettings
from gustline.settings.section import Section
from gustline.settings.solar import SolarSettings
from gustline.settings.sources import Source
from gustline.settings.status import StatusSettings
from gustline.settings.uncertainty import UncertaintySettings


class Settings(Section):
    forecast: ForecastSettings = ForecastSettings()
    quality: QualitySettings = QualitySettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    commitment: CommitmentSettings = CommitmentSettings()
    resource: ResourceSettings = ResourceSettings()
    solar: SolarSettings = SolarSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    publish: PublishSettings = PublishSettings()
    status: StatusSettings = StatusSettings()
    compute: ComputeSettings = ComputeSettings()
    sources: dict[str, Source] = Field(default_factory=dict)


def read_settings(path: Path) -> Settings:
    try:
        saved = path.read_bytes()
        text = saved.decode("utf-16" if saved[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError as error:
        raise GustlineError(f"{path}: save it as UTF-8 ({error.reason} at byte {error.start}).") from error
    except tomllib.TOMLDecodeError as error:
        raise GustlineError(f"{path}: {error}.") from error
    except ValidationError as error:
        problem = error.errors()[0]
        cause = "there is no such setting" if problem["type"] == "extra_forbidden" else problem["msg"]
        key = ".".join(map(str, problem["loc"]))
        raise GustlineError(f"{path}: {key}: {cause.removeprefix('Value error, ')}.") from error


def template() -> str:
    """A gustline.toml that shows each plain setting, commented out at its default."""
    lines = ["# Gustline's settings, each shown at its default. Remove the # before one to change it."]
    for name, section in Settings():
        if not isinstance(section, Section):
            continue
        lines += ["", f"[{name}]"]
        for key, value in section.model_dump(mode="json").items():
            if value is not None and not isinstance(value, dict):
                lines += [
                    f"# {type(section).model_fields[key].description}",
                    f"# {key} = {json.dumps(value)}",
                ]
    return "\n".join(lines) + "\n"
