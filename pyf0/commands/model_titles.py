"""What forms and windows call the models."""

from __future__ import annotations

from ..core.model import Model
from ..models import fitting_models


def model_title(model: Model) -> str:
    title = model.menu_name or getattr(model, "title", "")
    return title[:1].upper() + title[1:]


def model_titles() -> dict[str, str]:
    """Return what forms call each model that can be fitted, by its name."""
    titles: dict[str, str] = {}
    for model in fitting_models():
        if title := model_title(model):
            titles[model.name] = f"{title} {model.name}" if title in titles.values() else title
    return titles
