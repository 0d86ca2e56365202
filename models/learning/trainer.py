"""From a lesson to a finished model with its card."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import torch

from ...common.progress import Progress
from ...common.version import version
from .. import networks
from ..model_file import Card, Model
from .lesson import Lesson
from .loop import Schedule, fit


def train(lesson: Lesson, card: Card, epochs: int, seed: int, progress: Progress) -> Model:
    """`card` gives the kind, the architecture and the words. The ranges and the held-out scores are filled in."""
    torch.manual_seed(seed)
    network = networks.create(card.kind, card.architecture, card.settings)
    fit(network, lesson, Schedule(epochs, lesson.rate, lesson.weight_decay, seed), progress)
    with torch.no_grad():
        held_out = lesson.compare(network)
    scores = {
        f"held-out {lesson.measure}": round(held_out.error(), 3),
        f"the same, {lesson.baseline}": round(held_out.error(held_out.baseline), 3),
    }
    card = replace(
        card, valid_ranges=lesson.valid_ranges(), scores=scores, created=str(date.today()), plugin_version=version()
    )
    return Model(card, networks.weights_of(network))
